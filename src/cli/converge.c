/* expmid converge */
#include "cli/cli.h"
#include "io/reference.h"
#include <string.h>

/* The callbacks of the problem expect the model as their params, so the one
 * reference that a command has is kept here. */
static struct reference reference;
static int reference_status;

static int from_reference(double t, double *u, void *params) {
  (void)params;
  return reference_status = reference_value(&reference, t, u);
}

static int observe(expmid_solver *s, void *params) {
  show_progress(params, expmid_solver_report(s));
  return 0;
}

/* By default a method of high order, on eight times the most steps. */
static void choose_reference(const struct request *r, const struct model *m,
                             char *against, size_t room) {
  const char *method = r->options.method ? r->options.method : "midpoint";
  bool simple = !r->options.nodes && !strpbrk(method, "345");
  reference.problem = m->problem;
  reference.options = (expmid_options){.method = simple ? "gauss3" : "gauss5"};
  reference.steps = 8 * r->steps[r->rows - 1];
  if (r->reference) {
    reference.options = r->options;
    reference.steps = r->reference;
  }
  (void)snprintf(against, room, "%zu steps of %s", reference.steps,
                 r->reference ? "the same method" : reference.options.method);
}

static int run_row(const struct request *r, struct model *m,
                   const expmid_problem *problem, size_t row,
                   expmid_report *report) {
  expmid_options options = r->options;
  expmid_solver *s = NULL;
  options.steps = r->steps[row];
  int status = make_solver(m, problem, &options, &s);
  if (status != DONE) return status;
  status = expmid_solver_run(s, observe, m);
  *report = *expmid_solver_report(s);
  status = reference_status ? explain(m, reference.solver, reference_status)
                            : explain(m, s, status);
  expmid_solver_free(s);
  return status;
}

int converge(const struct request *r, struct model *m) {
  struct output plot = {.path = r->plot};
  expmid_problem problem = m->problem;
  expmid_report rows[MOST_ROWS];
  char against[80] = "the exact solution", notes[NOTES][NOTE];
  if (!problem.exact || r->reference) {
    choose_reference(r, m, against, sizeof against);
    problem.exact = from_reference;
  }
  int status = open_outputs(m, 1, &plot);
  for (size_t i = 0; status == DONE && i < r->rows; i++)
    status = run_row(r, m, &problem, i, &rows[i]);
  if (status == DONE && r->plot &&
      !(plot_orders(&plot, r->file, r->rows, rows) && outputs_commit(1, &plot)))
    status = FAILED;
  if (status == DONE && r->rows > 0) {
    print_table(r, against, rows);
    for (size_t i = 0, count = gather_notes(r, &rows[r->rows - 1], notes);
         i < count; i++)
      (void)fprintf(stderr, "%s: note: %s\n", r->file, notes[i]);
  }
  outputs_close(1, &plot);
  reference_free(&reference);
  return status;
}

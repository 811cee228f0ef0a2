/* expmid solve */
#include "cli/cli.h"
#include <math.h>
#include <stdlib.h>

enum { FINAL, HISTORY, PLOT, OUTPUTS };
enum { CURVES = 5 };

struct run {
  struct model *m;
  struct output outputs[OUTPUTS];
  struct state states[CURVES]; /* at equal times; the last is the final one */
  size_t count, taken;
  double *u, *exact;
};

/* The error at the latest node, or NaN if the solution is not known. */
static double error_of(struct run *run, expmid_solver *s) {
  const expmid_problem *p = &run->m->problem;
  double t = expmid_solver_report(s)->t;
  if (!p->exact) return NAN;
  p->exact(t, run->exact, p->params);
  expmid_solver_value(s, t, run->u);
  for (size_t i = 0; i < run->m->n; i++) run->exact[i] -= run->u[i];
  return expmid_operator_norm(p->A, run->exact);
}

static void write_history(struct run *run, expmid_solver *s) {
  const expmid_report *r = expmid_solver_report(s);
  FILE *to = run->outputs[HISTORY].file;
  if (r->steps == 0) {
    output_rewind(&run->outputs[HISTORY]);
    (void)fputs("step,t,k,lower,upper,estimate,error,E_U,E_B,zeta_U\n", to);
  }
  double row[] = {r->t,     r->k,        r->lower,
                  r->upper, r->estimate, error_of(run, s),
                  r->E_U,   r->E_B,      r->zeta_U};
  (void)fprintf(to, "%zu", r->steps);
  for (size_t i = 0; i < COUNT(row); i++)
    (void)fprintf(to, isnan(row[i]) ? "," : ",%.17g", row[i]);
  (void)fputc('\n', to);
}

static int observe(expmid_solver *s, void *params) {
  struct run *run = params;
  const expmid_report *r = expmid_solver_report(s);
  show_progress(run->m, r);
  if (run->outputs[HISTORY].file) write_history(run, s);
  if (r->steps == 0) run->taken = 0;
  int status = GSL_SUCCESS;
  for (;
       !status && run->taken < run->count && run->states[run->taken].t <= r->t;
       run->taken++)
    status = expmid_solver_value(s, run->states[run->taken].t,
                                 run->states[run->taken].u);
  return status;
}

static bool allocate(struct run *run, const struct request *r) {
  const struct model *m = run->m;
  const expmid_problem *p = &m->problem;
  run->count = r->plot && m->box.dimension < 2 ? CURVES : 1;
  run->u = pool_vector(&run->m->pool, (2 + run->count) * m->n);
  if (!run->u) return false;
  run->exact = run->u + m->n;
  for (size_t i = 0; i < run->count; i++) {
    double t = i + 1 == run->count
                   ? p->end
                   : p->start + (p->end - p->start) * (double)i / (CURVES - 1);
    run->states[i] = (struct state){m, t, run->u + (2 + i) * m->n};
  }
  return true;
}

static int present(struct run *run, const struct request *r, expmid_solver *s) {
  double error = error_of(run, s);
  if (given(run->m, EXACT) && !isfinite(error)) {
    word_fault(place_of(run->m, EXACT), "it is not finite at the end");
    (void)fprintf(stderr, "%s\n", run->m->message);
    return BAD_INPUT;
  }
  if (r->output)
    write_state(run->outputs[FINAL].file, run->states[run->count - 1]);
  if (r->plot &&
      !plot_states(&run->outputs[PLOT], r->file, run->count, run->states))
    return FAILED;
  if (!outputs_commit(OUTPUTS, run->outputs)) return FAILED;
  bool piped = false;
  for (size_t i = 0; i < OUTPUTS; i++)
    piped |= output_is_standard(&run->outputs[i]);
  FILE *to = piped ? stderr : stdout;
  (r->format == JSON ? print_json : print_summary)(
      to, r, run->m, expmid_solver_report(s), error);
  return DONE;
}

int solve(const struct request *r, struct model *m) {
  struct run run = {m, .outputs = {{.path = r->output},
                                   {.path = r->history},
                                   {.path = r->plot}}};
  expmid_solver *s = NULL;
  /* Only the errors at the nodes are wanted, and they are cheaper to take here.
   */
  expmid_problem problem = m->problem;
  problem.exact = NULL;
  int status = open_outputs(m, OUTPUTS, run.outputs);
  if (status == DONE) status = make_solver(m, &problem, &r->options, &s);
  if (status == DONE && !allocate(&run, r))
    status = explain(m, NULL, GSL_ENOMEM);
  if (status == DONE)
    status = explain(m, s, expmid_solver_run(s, observe, &run));
  if (status == DONE) status = present(&run, r, s);
  outputs_close(OUTPUTS, run.outputs);
  expmid_solver_free(s);
  return status;
}

/* expmid solve */
#include "cli/plot.h"
#include "cli/summary.h"
#include "cli/vtk.h"

enum { STATES, HISTORY, PLOT, OUTPUTS };

struct run {
  const struct request *request;
  struct model *m, *fine;
  struct output outputs[OUTPUTS];
  char *collection;
  struct record record;
  double *u, *exact;
};

/* The error at the latest node, or NaN if the solution is not known. */
static double error_of(struct run *run, expmid_solver *s) {
  const expmid_problem *p = &run->m->problem;
  double t = expmid_solver_report(s)->t;
  if (!p->exact || p->exact(t, run->exact, p->params) != 0) return NAN;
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
  show_progress(s, run->m);
  if (run->outputs[HISTORY].file) write_history(run, s);
  return record_take(&run->record, s);
}

static bool for_paraview(const char *path) {
  return has_extension(path, ".vti") || has_extension(path, ".pvd");
}

static int check_request(struct request *r, const struct model *m) {
  const expmid_problem *p = &m->problem;
  if (!times_fit(&r->times, p))
    (void)fprintf(stderr,
                  "%s: --times must lie between the start, %.15g, and the end, "
                  "%.15g\n",
                  r->file, p->start, p->end);
  else if (for_paraview(r->output) && m->box.dimension == 0)
    (void)fprintf(stderr, "%s: this format needs a box; matrices go to CSV\n",
                  r->output);
  else if (has_extension(r->output, ".pvd") && !r->times.count)
    (void)fprintf(stderr, "%s: a collection needs --times\n", r->output);
  else if (r->grid_error && m->unrefinable)
    (void)fprintf(stderr, "%s: --grid-error cannot refine this problem: %s\n",
                  r->file, m->unrefinable);
  else
    return DONE;
  return BAD_INPUT;
}

/* Before the run, so that a grid beyond the limits wastes no time.  It would
 * soon be beyond those of the dense back end. */
static int refine(struct run *run) {
  expmid_backend backend = run->request->backend;
  run->fine = calloc(1, sizeof *run->fine);
  if (!run->fine) return out_of_memory();
  if (backend == EXPMID_DENSE) backend = EXPMID_AUTO;
  int status =
      check_loaded(run->fine, model_refine(run->fine, run->m, backend));
  if (status != DONE)
    (void)fputs("expmid: that was on the finer grid of --grid-error\n", stderr);
  return status;
}

static int open_files(struct run *run) {
  const struct request *r = run->request;
  if (for_paraview(r->output) && r->times.count) {
    run->outputs[STATES].path = run->collection = collection_path(r->output);
    if (!run->collection) return out_of_memory();
  }
  return open_outputs(run->m, OUTPUTS, run->outputs);
}

/* Without --times, -o takes the final state, and the record is the picture's.
 * With it, the record keeps no more than its readers use. */
static int open_record(struct run *run) {
  const struct request *r = run->request;
  const expmid_problem *p = &run->m->problem;
  struct times *times = &run->record.times;
  size_t count = r->times.count;
  if (!r->plot && !(r->output && count)) return DONE;
  if (!count) count = plot_default_times(run->m, r->plot);
  if (!times_divide(times, p, count)) return out_of_memory();
  if (r->times.count) memcpy(times->t, r->times.t, count * sizeof *times->t);
  if (!r->output) times_thin(times, plot_most_times(run->m, r->plot));
  return record_open(&run->record, &run->outputs[r->output ? STATES : PLOT])
             ? DONE
             : FAILED;
}

/* Only the errors at the nodes are wanted, and error_of takes them cheaply. */
static int prepare(struct run *run, expmid_solver **s) {
  const struct request *r = run->request;
  struct model *m = run->m;
  expmid_problem problem = m->problem;
  problem.exact = NULL;
  run->u = pool_vector(&m->pool, m->n);
  if (m->problem.exact) run->exact = pool_vector(&m->pool, m->n);
  if (m->pool.failed || (has_tolerance(&r->options) && r->times.count &&
                         !times_break(&r->times, &problem, &m->pool)))
    return out_of_memory();
  return make_solver(m, &problem, &r->options, s);
}

static int assess(struct run *run, expmid_solver *s, struct outcome *o) {
  struct model *m = run->m;
  o->report = expmid_solver_report(s);
  o->error = error_of(run, s);
  if (m->problem.exact && !isfinite(o->error)) {
    word_fault(model_blame(m, BY_FORMULA), "it is not finite at the end");
    return check_loaded(m, GSL_EINVAL);
  }
  if (run->request->times.count && run->request->output)
    o->between = run->record.between;
  expmid_solver_value(s, m->problem.end, run->u);
  double *values = state_values((struct state){m, m->problem.end, run->u});
  if (!values) return out_of_memory();
  for (size_t i = 0, nodes = model_nodes(m); i < m->species; i++) {
    o->ranges[i] = NO_RANGE;
    range_widen(&o->ranges[i], nodes, values + i * nodes);
  }
  free(values);
  return run->fine
             ? estimate_grid_error(m, run->fine, o->report, run->u, &o->grid)
             : DONE;
}

static bool write_states(struct run *run) {
  const struct request *r = run->request;
  struct output *to = &run->outputs[STATES];
  struct state s = {run->m, run->m->problem.end, run->u};
  if (run->collection) return write_series(to, &run->record);
  if (!r->times.count)
    return (for_paraview(r->output) ? write_image : write_state)(to->file, s) ||
           cannot_write(to);
  write_heading(to->file, run->m, true);
  for (size_t i = 0; i < r->times.count; i++) {
    if (!record_read(&run->record, i, &s)) return false;
    if (!write_rows(to->file, s, true) || ferror(to->file))
      return cannot_write(to);
  }
  return true;
}

static int present(struct run *run, const struct outcome *o) {
  const struct request *r = run->request;
  if ((r->plot && !plot_record(&run->outputs[PLOT], r->file, &run->record)) ||
      (r->output && !write_states(run)) ||
      !outputs_commit(OUTPUTS, run->outputs))
    return FAILED;
  bool piped = false;
  for (size_t i = 0; i < OUTPUTS; i++)
    piped |= output_is_standard(&run->outputs[i]);
  (r->format == JSON ? print_json : print_summary)(piped ? stderr : stdout, o);
  return DONE;
}

static void release(struct run *run) {
  record_close(&run->record);
  free(run->record.times.t);
  outputs_close(OUTPUTS, run->outputs);
  free(run->collection);
  if (run->fine) model_free(run->fine);
  free(run->fine);
}

int solve(struct request *r, struct model *m) {
  struct run run = {r, m, .record = {.model = m},
                    .outputs = {{.path = r->output},
                                {.path = r->history},
                                {.path = r->plot}}};
  struct outcome outcome = {r, m, .grid = {.estimate = NAN}};
  expmid_solver *s = NULL;
  int status = check_request(r, m);
  if (status == DONE) status = open_files(&run);
  if (status == DONE && r->grid_error) status = refine(&run);
  if (status == DONE) status = prepare(&run, &s);
  if (status == DONE) status = open_record(&run);
  if (status == DONE)
    status = check_run(m, s, expmid_solver_run(s, observe, &run));
  if (status == DONE) status = assess(&run, s, &outcome);
  if (status == DONE) status = present(&run, &outcome);
  expmid_solver_free(s);
  release(&run);
  return status;
}

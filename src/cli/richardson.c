/* The differences are of second order, so halving the cells removes three
 * quarters of the grid's error, and that error is 4/3 of the distance between
 * the two solutions.  Each grid is solved again, to a tighter tolerance, until
 * the errors of time stepping are a small part of that distance. */
#include "cli/richardson.h"

static const double time_share = 1.0 / 16; /* the most that they may be of it */
/* No tolerance is below these parts of the final and the largest norm. */
static const double finest_final = 1e-10, finest_largest = 1e-13;

struct level {
  struct model *model;
  double *u;         /* at the end */
  double time_error; /* infinite if it is not known */
  bool spoilt;
};

/* If the level has a solution already, a tolerance out of reach leaves that. */
static int improve(struct level *level, double tol) {
  struct model *m = level->model;
  expmid_problem problem = m->problem;
  expmid_options options = {.tol = tol, .no_bound = true};
  expmid_solver *s = NULL;
  if (level->time_error <= tol) return DONE;
  problem.exact = NULL;
  int status = make_solver(m, &problem, &options, &s);
  if (status != DONE) return status;
  status = expmid_solver_run(s, show_progress, m);
  if (status == GSL_SUCCESS) {
    level->time_error = expmid_solver_report(s)->estimate;
    level->spoilt = expmid_solver_report(s)->spoilt;
    status = expmid_solver_value(s, problem.end, level->u);
  }
  if (status == GSL_ETOL && level->time_error < INFINITY) status = GSL_SUCCESS;
  status = check_run(m, s, status);
  expmid_solver_free(s);
  return status;
}

static double distance_between(const struct level *coarse,
                               const struct level *fine, double *work) {
  const struct model *m = coarse->model;
  model_restrict(fine->model, fine->u, m, work);
  for (size_t i = 0; i < m->n; i++) work[i] -= coarse->u[i];
  return expmid_operator_norm(m->problem.A, work);
}

/* A first guess at the distance: few solutions vary more slowly than the box.
 */
static double likely_distance(const expmid_box *box, double size) {
  size_t cells = box->cells[0];
  for (int d = 1; d < box->dimension; d++)
    if (box->cells[d] < cells) cells = box->cells[d];
  return size / ((double)cells * (double)cells);
}

static int compare(struct level levels[2], const expmid_report *report,
                   double *work, struct grid_error *result) {
  double finest = fmax(finest_final * report->norm,
                       fmax(finest_largest * report->norm_max, sqrt(DBL_MIN)));
  double apart = likely_distance(&levels->model->box, report->norm);
  for (double tol = INFINITY; !result->clear && tol > finest;) {
    tol = fmax(finest, fmin(tol, apart * time_share) / 4);
    for (size_t i = 0; i < 2; i++) {
      if (improve(&levels[i], tol) == DONE) continue;
      (void)fprintf(stderr, "expmid: that was on the %s grid of --grid-error\n",
                    i ? "finer" : "given");
      return FAILED;
    }
    apart = distance_between(&levels[0], &levels[1], work);
    result->clear =
        levels[0].time_error + levels[1].time_error <= time_share * apart;
    if (fmax(levels[0].time_error, levels[1].time_error) > tol) break;
  }
  result->estimate = 4 * apart / 3;
  result->spoilt = levels[0].spoilt || levels[1].spoilt;
  return DONE;
}

int estimate_grid_error(struct model *coarse, struct model *fine,
                        const expmid_report *report, const double *u,
                        struct grid_error *result) {
  struct pool pool = {0};
  /* Only a bound is trusted of the first run, whose steps may be far too long.
   */
  double known = report->upper < INFINITY ? report->upper : INFINITY;
  struct level levels[2] = {
      {coarse, pool_vector(&pool, coarse->n), known, report->spoilt},
      {fine, pool_vector(&pool, fine->n), INFINITY, false}};
  double *work = pool_vector(&pool, coarse->n);
  *result = (struct grid_error){NAN, false, false};
  if (!pool.failed) memcpy(levels[0].u, u, coarse->n * sizeof *u);
  int status =
      pool.failed ? out_of_memory() : compare(levels, report, work, result);
  pool_free(&pool);
  return status;
}

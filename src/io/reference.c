/* A fine solution that stands in for the true one. */
#include "io/reference.h"

static int begin(struct reference *r) {
  r->options.no_bound = r->options.no_estimators = true;
  reference_free(r);
  r->problem.exact = NULL;
  r->taken = r->breaks_passed = 0;
  return expmid_solver_alloc(&r->solver, &r->problem, &r->options, NULL);
}

static int advance(struct reference *r) {
  const expmid_problem *p = &r->problem;
  double part = (double)(r->taken + 1) / (double)r->steps;
  double t = part < 1 ? p->start + (p->end - p->start) * part : p->end;
  double jump = r->breaks_passed < p->break_count ? p->breaks[r->breaks_passed]
                                                  : 2 * p->end - p->start;
  r->taken += t <= jump;
  r->breaks_passed += jump <= t;
  return expmid_solver_step(r->solver, t < jump ? t : jump);
}

int reference_value(struct reference *r, double t, double *u) {
  int status = !r->solver || t < r->latest ? begin(r) : GSL_SUCCESS;
  r->latest = t;
  if (t > r->problem.end) t = r->problem.end;
  while (status == GSL_SUCCESS && expmid_solver_report(r->solver)->t < t)
    status = advance(r);
  return status == GSL_SUCCESS ? expmid_solver_value(r->solver, t, u) : status;
}

void reference_free(struct reference *r) {
  expmid_solver_free(r->solver);
  r->solver = NULL;
}

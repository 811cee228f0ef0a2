/* Problems of one unknown, for tests that work a result out by hand. */
#ifndef SCALAR_H
#define SCALAR_H

#include "expmid.h"
#include "tap.h"

/* u' + lambda u = B(t, u, a) from u0, up to `end` */
struct scalar {
  double lambda, (*B)(double t, double u, double a), a, u0, end;
  double (*exact)(double t);
  bool linear;
  expmid_operator *A;
  expmid_solver *solver;
};

static inline int scalar_B(double t, const double *u, double *b, void *params) {
  const struct scalar *p = params;
  *b = p->B(t, u ? *u : NAN, p->a);
  return 0;
}

static inline int scalar_exact(double t, double *u, void *params) {
  *u = ((const struct scalar *)params)->exact(t);
  return 0;
}

static inline expmid_problem scalar_problem(struct scalar *p) {
  gsl_matrix_view K = gsl_matrix_view_array(&p->lambda, 1, 1);
  REQUIRE(!expmid_operator_dense(&p->A, &K.matrix, NULL, EXPMID_AUTO, NULL));
  return (expmid_problem){p->A,
                          scalar_B,
                          p->linear ? EXPMID_FORCING : EXPMID_POINTWISE,
                          .exact = p->exact ? scalar_exact : NULL,
                          .params = p,
                          .initial = &p->u0,
                          .end = p->end};
}

static inline expmid_solver *scalar_begin(struct scalar *p,
                                          expmid_options options) {
  expmid_problem problem = scalar_problem(p);
  REQUIRE(!expmid_solver_alloc(&p->solver, &problem, &options, NULL));
  return p->solver;
}

static inline double scalar_value(const struct scalar *p, double t) {
  double u = NAN;
  return expmid_solver_value(p->solver, t, &u) ? NAN : u;
}

static inline void scalar_end(struct scalar *p) {
  expmid_solver_free(p->solver);
  expmid_operator_free(p->A);
}

/* The value at t, within the last step of a whole run. */
static inline double scalar_solve(struct scalar p, expmid_options options,
                                  double t) {
  double u = expmid_solver_run(scalar_begin(&p, options), NULL, NULL)
                 ? NAN
                 : scalar_value(&p, t);
  scalar_end(&p);
  return u;
}

#endif

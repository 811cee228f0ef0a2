/* The estimators, in the terms of struct stepper and struct rhs. */
#ifndef ESTIMATORS_H
#define ESTIMATORS_H

#include "step/estimator.h"
#include "step/stepper.h"

struct reconstruction {
  struct rhs *B;
  double *dU, *AU0, *AdU, *dB, *bubble, *U, *R, *R_b, *work;
  struct chord step;
};

/* The caller checks pool->failed. */
void reconstruction_init(struct reconstruction *r, struct rhs *B,
                         struct pool *pool);

static inline int reconstruct(struct reconstruction *r,
                              const struct stepper *st, const double *U1) {
  r->step = (struct chord){st->t, st->t + st->k, st->start, U1, st->p[0]};
  return GSL_SUCCESS;
}

static inline int source_of(void *B, double t, const double *v, double *out) {
  return rhs_at(B, t, v, out);
}

static inline int estimate(struct reconstruction *r, struct squares *sum) {
  struct estimator e = {r->B->problem.A, source_of, r->B,   r->step,
                        0,               r->dU,     r->dB,  r->bubble,
                        r->U,            r->R,      r->R_b, r->work};
  return estimate_step(&e, r->step, sum);
}

static inline int exact_of(void *st, double t, double *u) {
  return rhs_exact(((struct stepper *)st)->B, t, u);
}

static inline int dense_of(void *st, double c, double *U) {
  return dense_output(st, c, U);
}

static inline int measure(struct stepper *st, const double *U1,
                          double *const work[2], expmid_report *r) {
  struct gauge g = {st->B->problem.A, exact_of, st->s > 1 ? dense_of : NULL, st,
                    work[0],          work[1]};
  struct errors E = {r->E_T, r->E_inf, r->E_1};
  TRY(measure_step(&g, (struct chord){st->t, r->t, st->start, U1, NULL}, &E));
  r->E_T = E.E_T, r->E_inf = E.E_inf, r->E_1 = E.E_1;
  return GSL_SUCCESS;
}

#endif

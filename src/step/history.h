/* What Anderson's acceleration remembers, and arithmetic on all the stages of a
 * step at once. */
#ifndef HISTORY_H
#define HISTORY_H

#include "step/stepper.h"

enum { DEPTH = 6 };

struct history {
  double *X[STAGES], *Y[STAGES], *r[STAGES]; /* Y and r of the round before */
  double *dr[DEPTH][STAGES], *dY[DEPTH][STAGES];
  size_t count;
};

/* out = a x + b y */
static inline void blend(const struct stepper *st, double *const *out, double a,
                         double *const *x, double b, double *const *y) {
  for (size_t i = 0; i < st->s; i++)
    SUM(st->B->problem.A->n, out[i], {a, x[i]}, {b, y[i]});
}

static inline double inner(const struct stepper *st, double *const *x,
                           double *const *y) {
  double sum = 0;
  for (size_t i = 0; i < st->s; i++) sum += dot(st->B->problem.A, x[i], y[i]);
  return sum;
}

static inline int diverged(const struct stepper *st) {
  return fail(st->B->problem.A, GSL_EMAXITER,
              "the stage iteration does not converge; unless the solution "
              "blows up, take more steps or give a tolerance");
}

/* Empties the history, and sets every X to the start of the step.  Most runs
 * never need it, so it is allocated on first use. */
static inline int prepare_history(struct stepper *st) {
  size_t n = st->B->problem.A->n;
  struct history *h = st->history;
  if (!h && (h = pool_take(st->pool, 1, sizeof *h)) != NULL) {
    pool_vectors(st->pool, n, st->s, h->X);
    pool_vectors(st->pool, n, st->s, h->Y);
    pool_vectors(st->pool, n, st->s, h->r);
    for (size_t j = 0; j < DEPTH; j++) {
      pool_vectors(st->pool, n, st->s, h->dr[j]);
      pool_vectors(st->pool, n, st->s, h->dY[j]);
    }
  }
  if (!h || st->pool->failed)
    return fail(st->B->problem.A, GSL_ENOMEM, "memory ran out");
  st->history = h;
  h->count = 0;
  for (size_t i = 0; i < st->s; i++) SUM(n, h->X[i], {1, st->start});
  return GSL_SUCCESS;
}

#endif

/* The right-hand side B of a problem, in the operator's own coordinates, with
 * the boundary values and the load added in. */
#ifndef RHS_H
#define RHS_H

#include "operator/operator.h"

struct rhs {
  expmid_problem problem;
  bool forcing;         /* B does not depend on u */
  double t0, t1;        /* the step in hand */
  double *u, *b, *load; /* in the user's coordinates; load is M^-1 load */
  double *nudged, *boundary;
  double size; /* the largest root mean square of u whose slopes were taken */
  size_t evaluations;
};

/* The range of the slopes db[i]/du[i] met so far, less what round-off
 * could explain. */
struct slopes {
  double least, most;
};

int rhs_init(struct rhs *B, const expmid_problem *problem, struct pool *pool);

/* Keeps the times at which B is evaluated a few units in the last place inside
 * [t0, t1].  Data that jump at either end are then seen from within. */
static inline void rhs_confine(struct rhs *B, double t0, double t1) {
  B->t0 = t0;
  B->t1 = t1;
}

/* out = B(t, v); out may be v.  If `seen` is given, it is widened to hold the
 * slopes at v, for the price of a second evaluation. */
int rhs_sample(struct rhs *B, double t, const double *v, double *out,
               struct slopes *seen);

static inline int rhs_at(struct rhs *B, double t, const double *v,
                         double *out) {
  return rhs_sample(B, t, v, out, NULL);
}

/* The true solution at t, in the operator's coordinates. */
int rhs_exact(struct rhs *B, double t, double *out);

#endif

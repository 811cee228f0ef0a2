/* The right-hand side B of a problem, with its boundary values and load. */
#ifndef RHS_H
#define RHS_H

#include "operator/operator.h"
#include "step/formulas.h"

struct rhs {
  expmid_problem problem; /* whose formulas are NULL unless they are B's */
  bool forcing;           /* B does not depend on u */
  bool local;             /* it has slopes, point by point */
  double t0, t1;          /* the step in hand */
  double *u, *b, *load;   /* load is M^-1 load */
  const double *lift;     /* as in formulas.h */
  double *boundary;
  double total_mass, least_mass, lift_norm;
  size_t evaluations;
};

int rhs_init(struct rhs *B, const expmid_problem *problem, struct pool *pool);

/* Keeps the times at which B is evaluated a few units in the last place inside
 * [t0, t1].  Data that jump at either end are then seen from within. */
static inline void rhs_confine(struct rhs *B, double t0, double t1) {
  B->t0 = t0;
  B->t1 = t1;
}

/* The first break after t, or the end. */
double rhs_next_break(const struct rhs *B, double t);

/* A state u in the user's coordinates is v = u - lift in the operator's. Either
 * may work in place. */
void rhs_enter(const struct rhs *B, const double *u, double *v);
void rhs_leave(const struct rhs *B, const double *v, double *u);

/* In the user's coordinates, b = B(t, u). */
int rhs_value(struct rhs *B, double t, const double *u, double *b);

/* The slopes of a local B at u, as in formulas.h.  A callback's are difference
 * quotients. */
int rhs_slopes(struct rhs *B, double t, const double *u, double *const *J);

/* Lowers lo and raises hi to the difference quotients of B from u to u - by and
 * to u + by, where B is defined there.  `by` is overwritten. */
int rhs_quotients(struct rhs *B, double t, const double *u, double *by,
                  double *lo, double *hi);

/* Fails if u is outside the domain of a formula, by more than an error of norm
 * `slack` explains.  If a value has `failed` to be finite, it says where. */
int rhs_check(struct rhs *B, double t, const double *u, double slack,
              bool failed);

/* In the operator's coordinates, B(t, v) and the true solution.  `rhs` is a
 * struct rhs, and out may be v. */
int rhs_at(void *rhs, double t, const double *v, double *out);
int rhs_exact(struct rhs *B, double t, double *out);

static inline double span_of(const expmid_problem *p) {
  return p->end - p->start;
}

#endif

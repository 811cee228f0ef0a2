/* The article's reconstruction, estimators and errors.  The report defines and
 * explains these functions; only reconstruction_init is plumbing. */
#ifndef ESTIMATORS_H
#define ESTIMATORS_H

#include "step/stepper.h"

#include "reconstruction-state.h"

/* The squares of the three estimators. */
struct squares {
  double E_U, E_B, zeta_U;
};

/* The numerators and denominators of the two effectivity indices. */
struct indices {
  double lower, lower_error, upper, upper_error;
};

extern const double gauss_c[3], gauss_w[3];

/* The caller checks pool->failed. */
void reconstruction_init(struct reconstruction *r, struct rhs *B,
                         struct pool *pool);
int reconstruct(struct reconstruction *r, const struct stepper *st,
                const double *U1);
int phi_1(const struct reconstruction *r, double *v, double *out);
int residuals_at(struct reconstruction *r, double c);
int add_residuals(struct reconstruction *r, double weight, struct squares *sum);
int estimate(struct reconstruction *r, struct squares *sum);
int measure(struct stepper *st, const double *U1, double *const work[2],
            expmid_report *report);
struct indices indices_of(const expmid_report *r, bool linear);

#endif

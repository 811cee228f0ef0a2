/* One collocation step.  The report defines and explains these functions; only
 * stepper_init is plumbing. */
#ifndef STEPPER_H
#define STEPPER_H

#include "step/rhs.h"

#include "stepper-state.h"

/* c holds s increasing nodes.  The caller checks pool->failed. */
void stepper_init(struct stepper *st, struct rhs *B, size_t s, const double *c,
                  struct pool *pool);
void legendre_nodes(int s, bool radau, double *c);
void aim(struct stepper *st, const struct stepper *guide, double t0, double t1);
int collocate(struct stepper *st, const double *start, double tol);
int dense_output(const struct stepper *st, double c, double *z);
size_t taylor_terms(const struct stepper *st, size_t j, double c, double a,
                    struct term *terms);

/* The parts of collocate. */
int refit(struct stepper *st, double *const *stages);
int follow(struct stepper *st, const double *start, double *const *p,
           size_t first, double *const *z, double tol);
void interpolate(struct stepper *st);
int accelerate(struct stepper *st, double tol);
double scaled(const struct stepper *st, double tol);
double largest_change(const struct stepper *st);

#endif

/* The plain program of Part I, which computes the article's tables.  The report
 * defines and explains it; heat.c holds its plumbing. */
#ifndef PLAIN_H
#define PLAIN_H

#include "step/estimator.h"
#include "study/study.h"

/* u_t = diffusion u_xx + f(x, t) + g(u) on (left, right), with M cells.
 * Either f or g may be NULL for zero. */
struct example {
  const char *name;
  double left, right;
  size_t M;
  double diffusion;
  /* The solution, or if that is `unknown`, the initial value. */
  double (*u)(double x, double t);
  double (*f)(double x, double t);
  double (*g)(double u);
  bool unknown;
  double boundary[2];
};

enum {
  EXAMPLE1,
  EXAMPLE2,
  EXAMPLE3,
  EXAMPLE4,
  EXAMPLE4_AS_RUN,
  CONTROL,
  QUARTIC,
  COUNTEREXAMPLE,
  PARABOLA,
  EXAMPLES
};
extern const struct example examples[EXAMPLES];

/* The article's tables double N from 10 to this. */
static inline size_t most_steps(const struct example *example) {
  return example->unknown ? 80 : 320;
}

/* A vector has the padding that SUM needs, and must start as zeros. */
enum { MOST_CELLS = 100, REFERENCE_STEPS = 10000 };
typedef double vector[MOST_CELLS + 3 * LANES];

/* An example on its grid.  Vectors hold coefficients of sines, unless they are
 * said to hold values at the n interior points. */
struct heat {
  expmid_operator A; /* first, so that the two pointers are one */
  const struct example *example;
  size_t n;
  double T, dx;
  vector x, lambda, S[MOST_CELLS], initial;
  const struct chord *reference; /* made when first needed */
  struct estimator estimator;
  struct gauge gauge;
  struct pool pool;
};

/* heat.c.  T is 1.  What heat_take and heat_vector give is zero, and lasts
 * until heat_free, as do all steps. */
struct heat *heat_alloc(const struct example *example);
void heat_free(struct heat *p);
void *heat_take(struct heat *p, size_t count, size_t size);
double *heat_vector(struct heat *p);

/* plain.c.  The `heat` of a callback is a struct heat. */
void plain_grid(struct heat *p);
void plain_transform(const struct heat *p, const double *v, double *w);
void plain_flow(const struct heat *p, double k, const double *start,
                const double *b, double *z);
double plain_source(const struct example *e, double x, double t, double u);
int plain_B(void *heat, double t, const double *v, double *out);
struct chord plain_step(struct heat *p, double t0, double t1, const double *U0);
const struct chord *plain_solve(struct heat *p, size_t N);
int plain_u(void *heat, double t, double *v);
expmid_report plain_row(struct heat *p, size_t N);

static inline expmid_report row_of(struct errors E, struct squares sum) {
  return (expmid_report){.E_T = E.E_T,
                         .E_inf = E.E_inf,
                         .E_1 = E.E_1,
                         .E_U = sqrt(sum.E_U),
                         .E_B = sqrt(sum.E_B),
                         .zeta_U = sqrt(sum.zeta_U)};
}

/* conventions.c: the six numbers as the printed tables seem to define them. For
 * Example 4, p is the problem as it seems to have been run. */
expmid_report inferred_row(struct heat *p, size_t N);

#endif

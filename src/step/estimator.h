/* The article's reconstruction, estimators and errors, which Part I of the
 * report defines.  They know nothing of how a step was taken.  Vectors are in
 * the operator's own coordinates, and operator_ground has been called. */
#ifndef ESTIMATOR_H
#define ESTIMATOR_H

#include "operator/operator.h"

/* From (t0, U0) to (t1, U1), with B frozen at B_half. */
struct chord {
  double t0, t1;
  const double *U0, *U1, *B_half;
};

/* out = B(t, v) */
typedef int source_fn(void *params, double t, const double *v, double *out);

struct estimator {
  expmid_operator *A;
  source_fn *B;
  void *params;
  /* Of the step in hand.  dB is B_half less B at the start. */
  struct chord step;
  double k, *dU, *dB, *bubble;
  /* At the latest c. */
  double *U, *R, *R_b, *work;
};

/* The squares of the three estimators. */
struct squares {
  double E_U, E_B, zeta_U;
};

/* What a solution is measured against. */
struct gauge {
  expmid_operator *A;
  int (*exact)(void *params, double t, double *u);
  /* The approximation at the fraction c of the step; NULL for the chord. */
  int (*between)(void *params, double c, double *U);
  void *params;
  double *u, *U; /* scratch */
};

struct errors {
  double E_T, E_inf, E_1;
};

/* The numerators and denominators of the two effectivity indices. */
struct indices {
  double lower, lower_error, upper, upper_error;
};

enum { GAUSS_POINTS = 3 };
extern const double gauss_c[GAUSS_POINTS], gauss_w[GAUSS_POINTS];

/* Adds the share of one step to the sums. */
int estimate_step(struct estimator *e, struct chord step, struct squares *sum);
/* Brings the errors up to t1.  B_half is not read, nor U0 if `between` is
 * given.  The times at which `exact` is called increase. */
int measure_step(const struct gauge *g, struct chord step, struct errors *E);
struct indices indices_of(const expmid_report *r, bool linear);

/* The parts of estimate_step. */
int prepare_step(struct estimator *e, struct chord step);
int find_residuals(struct estimator *e, double c);
int weigh_residuals(struct estimator *e, double weight, struct squares *sum);

/* The caller checks pool->failed. */
static inline void estimator_init(struct estimator *e, expmid_operator *A,
                                  source_fn *B, void *params,
                                  struct pool *pool) {
  *e = (struct estimator){.A = A, .B = B, .params = params};
  double **vectors[] = {&e->dU, &e->dB,  &e->bubble, &e->U,
                        &e->R,  &e->R_b, &e->work};
  for (size_t i = 0; i < COUNT(vectors); i++)
    *vectors[i] = pool_vector(pool, A->n);
}

/* out = phi_1(-kA) v, which is the flow from zero under a constant v, over k.
 * A back end that approximates is asked for eight digits. */
static inline int apply_phi_1(const struct estimator *e, double *v,
                              double *out) {
  struct flow f = {.k = e->k, .s = 1, .p = &v, .count = 1, .z = &out};
  f.c = &(double){1};
  f.tol = 1e-8 * e->k * norm(e->A, v);
  TRY(e->A->backend->flow(e->A, &f));
  SUM(e->A->n, out, {1 / e->k, out});
  return GSL_SUCCESS;
}

#endif

#include "operator/backends.h"

static void enter(expmid_operator *A, const double *u, double *v) {
  double *const *q = A->own, *Mu = A->pencil->work[1];
  pencil_multiply(A->pencil->M, u, Mu);
  for (size_t j = 0; j < A->n; j++) v[j] = weighted_dot(A->n, NULL, q[j], Mu);
}

static void leave(expmid_operator *A, const double *v, double *u) {
  double *const *q = A->own, *sum = A->pencil->work[1];
  struct term terms[EXPMID_MAX_DENSE];
  for (size_t j = 0; j < A->n; j++) terms[j] = (struct term){v[j], q[j]};
  combine(A->n, sum, A->n, terms);
  memcpy(u, sum, A->n * sizeof *u);
}

static const struct backend dense = {.name = "dense",
                                     .enter = enter,
                                     .leave = leave,
                                     .dot = diagonal_dot,
                                     .apply = diagonal_apply,
                                     .solve = diagonal_solve,
                                     .flow = diagonal_flow};

int dense_attach(expmid_operator *A) {
  size_t n = A->n;
  double **q = A->own = pool_take(&A->pool, n, sizeof *q), largest = 0;
  if (q) pool_vectors(&A->pool, n, n, q);
  A->lambda = pool_vector(&A->pool, n);
  if (!q || A->pool.failed) return GSL_ENOMEM;
  TRY(pencil_eigen(A->pencil, A->lambda, q));
  for (size_t j = 0; j < n; j++) {
    SUM(n, q[j], {1 / sqrt(pencil_dot(A->pencil, q[j], q[j])), q[j]});
    A->lambda[j] = fmax(A->lambda[j], 0);
    largest = fmax(largest, A->lambda[j]);
  }
  bool diagonal = A->pencil->coupling == 0 && A->pencil->lumped;
  A->rounding = (8 + 2 * sqrt((double)n)) * DBL_EPSILON;
  A->noise = diagonal ? 0 : A->rounding * largest;
  A->backend = &dense;
  return GSL_SUCCESS;
}

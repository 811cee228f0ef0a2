/* The Lanczos process that two back ends share.  The report explains it. */
#ifndef KRYLOV_H
#define KRYLOV_H

#include "backends.h"
#include "tridiagonal.h"

#include "krylov-state.h"

/* Sets A->own to a new process; A->backend->release must be krylov_release. */
int krylov_init(expmid_operator *A, struct krylov settings);
void krylov_release(expmid_operator *A);
int krylov_flow(expmid_operator *A, struct flow *f);

/* The m-th Lanczos vector.  Those beyond the kept ones share three places. */
static inline double *lanczos_vector(const struct krylov *K, size_t m) {
  return K->basis + padded(K->n) * (m < K->kept ? m : K->kept + m % 3);
}

/* What multiplies the start (j = 0) or p[j - 1] in a flow, at an eigenvalue. */
static inline double multiplier(double k, double c, int j, double lambda) {
  double value = expmid_phi(j, -c * k * lambda) * (j > 0 ? k : 1);
  while (j-- > 0) value *= c;
  return value;
}

#endif

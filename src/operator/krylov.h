/* The Lanczos process that two back ends share.  The report explains it. */
#ifndef KRYLOV_H
#define KRYLOV_H

#include "operator/backends.h"
#include "operator/tridiagonal.h"

#include "krylov-state.h"

/* Sets A->own to a new process; A->backend->release must be krylov_release. */
int krylov_init(expmid_operator *A, struct krylov settings);
void krylov_release(expmid_operator *A);
int krylov_flow(expmid_operator *A, struct flow *f);

/* The m-th Lanczos vector.  Those beyond the kept ones share three places. */
static inline double *lanczos_vector(const expmid_operator *A,
                                     const struct process *P, size_t m) {
  size_t kept = ((const struct krylov *)A->own)->kept;
  return P->basis + padded(A->n) * (m < kept ? m : kept + m % 3);
}

/* The eigenvalue of A that goes with an eigenvalue of S. */
static inline double eigenvalue(double pole, double theta) {
  if (pole == 0) return fmax(theta, 0);
  return theta > 0 ? pole * fmax(1 / theta - 1, 0) : INFINITY;
}

/* What multiplies the start (j = 0) or p[j - 1] in a flow, at an eigenvalue. */
static inline double multiplier(double k, double c, int j, double lambda) {
  double value = expmid_phi(j, -c * k * lambda) * (j > 0 ? k : 1);
  while (j-- > 0) value *= c;
  return value;
}

#endif

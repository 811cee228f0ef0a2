/* The memory of a Lanczos process. */
#include "operator/krylov.h"

/* A basis is kept up to 24 vectors, or further while it fits in 4 MiB. */
static size_t vectors_to_keep(size_t n) {
  size_t fitting = ((size_t)1 << 19) / padded(n);
  return fitting < 24 ? 24 : fitting < 200 ? fitting : 200;
}

int krylov_init(expmid_operator *A, struct krylov settings) {
  struct krylov *K = A->own = pool_take(&A->pool, 1, sizeof *K);
  if (!K) return GSL_ENOMEM;
  *K = settings;
  K->kept = vectors_to_keep(A->n);
  K->terms = pool_take(&A->pool, K->kept + 1, sizeof *K->terms);
  pool_vectors(&A->pool, K->most, COUNT(K->y), K->y);
  pool_vectors(&A->pool, A->n, COUNT(K->work), K->work);
  for (struct process *P = K->processes; P < K->processes + K->width; P++) {
    P->basis = pool_vector(&A->pool, padded(A->n) * (K->kept + 3));
    tridiagonal_init(&P->T, K->most, &A->pool);
  }
  return A->pool.failed ? GSL_ENOMEM : GSL_SUCCESS;
}

void krylov_release(expmid_operator *A) {
  struct krylov *K = A->own;
  for (size_t i = 0; K && i < K->width; i++) free(K->processes[i].T.rotations);
}

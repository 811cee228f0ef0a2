/* The memory of a Lanczos process. */
#include "krylov.h"

/* The basis is kept up to 48 vectors, or further while it fits in 16 MiB. */
static size_t vectors_to_keep(size_t n) {
  size_t fitting = ((size_t)1 << 21) / padded(n);
  return fitting < 48 ? 48 : fitting < 256 ? fitting : 256;
}

int krylov_init(expmid_operator *A, struct krylov settings) {
  struct krylov *K = A->own = pool_take(&A->pool, 1, sizeof *K);
  if (!K) return GSL_ENOMEM;
  *K = settings;
  K->n = A->n;
  K->kept = vectors_to_keep(A->n);
  K->basis = pool_vector(&A->pool, padded(A->n) * (K->kept + 3));
  K->terms = pool_take(&A->pool, K->kept + 1, sizeof *K->terms);
  pool_vectors(&A->pool, K->most, COUNT(K->y), K->y);
  pool_vectors(&A->pool, A->n, COUNT(K->work), K->work);
  tridiagonal_init(&K->T, K->most, &A->pool);
  return A->pool.failed ? GSL_ENOMEM : GSL_SUCCESS;
}

void krylov_release(expmid_operator *A) {
  struct krylov *K = A->own;
  if (K) free(K->T.rotations);
}

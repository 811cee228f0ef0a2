/* The back end that needs only products with A. */
#include "operator/lanczos.h"

/* The dual norm needs (A + shift)^-1, and conjugate gradients provide it. */
static int solve(expmid_operator *A, const double *v, double *x) {
  enum { MOST_STEPS = 50000 };
  struct lanczos *L = A->own;
  double *r = L->work[0], *d = L->work[1], *Ad = L->work[2];
  double rr = dot(A, v, v), goal = 1e-20 * rr;
  SUM(A->n, r, {1, v});
  SUM(A->n, d, {1, v});
  combine(A->n, x, 0, NULL);
  for (size_t steps = 0; rr > goal; steps++) {
    if (steps > MOST_STEPS)
      return fail(A, GSL_EMAXITER,
                  "conjugate gradients do not converge; try another back end");
    TRY(nodal_apply(A, d, Ad));
    if (A->shift > 0) SUM(A->n, Ad, {1, Ad}, {A->shift, d});
    double length = rr / dot(A, d, Ad), before = rr;
    SUM(A->n, x, {1, x}, {length, d});
    SUM(A->n, r, {1, r}, {-length, Ad});
    rr = dot(A, r, r);
    SUM(A->n, d, {1, r}, {rr / before, d});
  }
  return GSL_SUCCESS;
}

static void release(expmid_operator *A) {
  free(((struct lanczos *)A->own)->T.rotations);
}

static const struct backend lanczos = {.name = "lanczos",
                                       .enter = nodal_copy,
                                       .leave = nodal_copy,
                                       .dot = nodal_dot,
                                       .apply = nodal_apply,
                                       .solve = solve,
                                       .flow = lanczos_flow,
                                       .release = release};

/* A basis is kept up to 24 vectors, or further while it fits in 4 MiB. */
static size_t vectors_to_keep(size_t n) {
  size_t fitting = ((size_t)1 << 19) / padded(n);
  return fitting < 24 ? 24 : fitting < 200 ? fitting : 200;
}

int lanczos_attach(expmid_operator *A) {
  struct lanczos *L = A->own = pool_take(&A->pool, 1, sizeof *L);
  if (!L) return GSL_ENOMEM;
  A->backend = &lanczos;
  L->kept = vectors_to_keep(A->n);
  L->terms = pool_take(&A->pool, L->kept + 1, sizeof *L->terms);
  L->basis = pool_vector(&A->pool, padded(A->n) * (L->kept + 3));
  L->rates = pool_vector(&A->pool, LONGEST);
  L->zero = pool_vector(&A->pool, LONGEST);
  pool_vectors(&A->pool, LONGEST, COUNT(L->y), L->y);
  pool_vectors(&A->pool, A->n, COUNT(L->work), L->work);
  tridiagonal_init(&L->T, LONGEST, &A->pool);
  return A->pool.failed ? GSL_ENOMEM : GSL_SUCCESS;
}

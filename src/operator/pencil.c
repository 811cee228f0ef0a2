/* Assembling a pair of sparse matrices, and multiplying by them. */
#include "operator/pencil.h"

struct pencil *pencil_alloc(size_t n, const char **why) {
  struct pencil *P = calloc(1, sizeof *P);
  if (!P) return NULL;
  P->n = n;
  P->why = why;
  cholmod_start(&P->common);
  P->common.print = 0;
  /* Only an L L' factorisation notices that a matrix is indefinite. */
  P->common.final_asis = 0;
  P->common.final_ll = 1;
  P->common.final_super = 0;
  P->common.final_resymbol = 1;
  P->common.quick_return_if_not_posdef = 1;
  /* Supernodes pay only on dense factors, unless the BLAS is a tuned one. */
  P->common.supernodal_switch = 300;
  P->sides = pool_vector(&P->pool, ABREAST * padded(n));
  P->mass = pool_vector(&P->pool, n);
  pool_vectors(&P->pool, n, 2, P->work);
  if (!P->pool.failed) return P;
  pencil_free(P);
  return NULL;
}

void pencil_free(struct pencil *P) {
  if (!P) return;
  cholmod_common *c = &P->common;
  cholmod_free_sparse(&P->K, c);
  cholmod_free_sparse(&P->M, c);
  cholmod_free_factor(&P->pattern, c);
  cholmod_free_factor(&P->mass_factor, c);
  for (size_t i = 0; i < FACTORS; i++) cholmod_free_factor(&P->factors[i].L, c);
  for (size_t i = 0; i < ABREAST; i++) {
    cholmod_free_dense(&P->X[i], c);
    cholmod_free_dense(&P->Y[i], c);
  }
  cholmod_free_dense(&P->E, c);
  cholmod_finish(c);
  pool_free(&P->pool);
  free(P);
}

cholmod_triplet *pencil_triplets(struct pencil *P, size_t room) {
  return cholmod_allocate_triplet(P->n, P->n, room, 0, CHOLMOD_REAL,
                                  &P->common);
}

void pencil_put(cholmod_triplet *T, size_t i, size_t j, double value) {
  if (value == 0) return;
  ((int *)T->i)[T->nnz] = (int)i;
  ((int *)T->j)[T->nnz] = (int)j;
  ((double *)T->x)[T->nnz++] = value;
}

static void take_diagonal(const cholmod_sparse *S, double *diagonal) {
  const int *start = S->p, *row = S->i;
  const double *x = S->x;
  for (size_t j = 0; j < S->ncol; j++) {
    diagonal[j] = 0;
    for (int e = start[j]; e < start[j + 1]; e++)
      if ((size_t)row[e] == j) diagonal[j] = x[e];
  }
}

static bool all_finite(const cholmod_sparse *S) {
  const double *x = S->x;
  for (int e = 0; e < ((const int *)S->p)[S->ncol]; e++)
    if (!isfinite(x[e])) return false;
  return true;
}

/* Whether every entry of S - S' is small beside the diagonal of S. */
static bool negligible(const cholmod_sparse *skew, const double *diagonal) {
  const int *start = skew->p, *row = skew->i;
  const double *x = skew->x;
  for (size_t j = 0; j < skew->ncol; j++)
    for (int e = start[j]; e < start[j + 1]; e++)
      if (fabs(x[e]) > 1e-12 * fmax(fabs(diagonal[j]), fabs(diagonal[row[e]])))
        return false;
  return true;
}

/* Replaces *S by its symmetric part, if the rest is round-off. */
static int symmetrise(struct pencil *P, cholmod_sparse **S,
                      const char *const why[2]) {
  if (!all_finite(*S)) return refuse(P->why, why[0]);
  cholmod_common *c = &P->common;
  double half[2] = {0.5}, plus[2] = {1}, minus[2] = {-1};
  cholmod_sparse *T = cholmod_transpose(*S, 1, c);
  cholmod_sparse *skew = T ? cholmod_add(*S, T, plus, minus, 1, 0, c) : NULL;
  cholmod_sparse *mean = skew ? cholmod_add(*S, T, half, half, 1, 1, c) : NULL;
  take_diagonal(*S, P->work[0]);
  bool symmetric = mean && negligible(skew, P->work[0]);
  cholmod_free_sparse(&T, c);
  cholmod_free_sparse(&skew, c);
  cholmod_free_sparse(S, c);
  *S = mean;
  if (!mean) return pencil_no_memory(P);
  return symmetric ? GSL_SUCCESS : refuse(P->why, why[1]);
}

int pencil_assemble(struct pencil *P, cholmod_triplet *K, cholmod_triplet *M) {
  static const char *const stiffness[] = {
      "the stiffness matrix has an entry that is not finite",
      "the stiffness matrix is not symmetric"};
  static const char *const mass[] = {
      "the mass matrix has an entry that is not finite",
      "the mass matrix is not symmetric"};
  cholmod_common *c = &P->common;
  bool has_mass = M != NULL;
  P->K = cholmod_triplet_to_sparse(K, 0, c);
  P->M = M ? cholmod_triplet_to_sparse(M, 0, c)
           : cholmod_speye(P->n, P->n, CHOLMOD_REAL, c);
  cholmod_free_triplet(&K, c);
  cholmod_free_triplet(&M, c);
  if (!P->K || !P->M) return pencil_no_memory(P);
  TRY(symmetrise(P, &P->K, stiffness));
  if (has_mass) TRY(symmetrise(P, &P->M, mass));
  take_diagonal(P->M, P->mass);
  P->lumped = (size_t)((int *)P->M->p)[P->n] == P->n;
  return pencil_check(P);
}

struct product {
  const cholmod_sparse *S;
  const double *v;
  double *out;
};

/* S is symmetric, so its columns serve as rows. */
static void multiply_range(const void *job, size_t lo, size_t hi) {
  const struct product *p = job;
  const int *start = p->S->p, *column = p->S->i;
  const double *x = p->S->x;
  for (size_t i = lo; i < hi && i < p->S->ncol; i++) {
    double sum = 0;
    for (int e = start[i]; e < start[i + 1]; e++) sum += x[e] * p->v[column[e]];
    p->out[i] = sum;
  }
}

void pencil_multiply(const cholmod_sparse *S, const double *v, double *out) {
  share(S->ncol, multiply_range, &(struct product){S, v, out});
}

double pencil_dot(struct pencil *P, const double *v, const double *w) {
  if (P->lumped) return weighted_dot(P->n, P->mass, v, w);
  pencil_multiply(P->M, w, P->work[0]);
  return weighted_dot(P->n, NULL, v, P->work[0]);
}

/* All the eigenvalues and eigenvectors of a small pencil, by GSL. */
#include "operator/pencil.h"
#include <gsl/gsl_eigen.h>

/* A dense copy of S, scaled on both sides so that M has a unit diagonal. */
static void spread(const struct pencil *P, const cholmod_sparse *S,
                   double *to) {
  const int *start = S->p, *row = S->i;
  const double *x = S->x;
  for (size_t j = 0; j < P->n; j++)
    for (int e = start[j]; e < start[j + 1]; e++)
      to[j * P->n + (size_t)row[e]] =
          x[e] / (sqrt(P->mass[j]) * sqrt(P->mass[row[e]]));
}

/* GSL calls its error handler if M has no Cholesky factor, so a mass matrix
 * that is definite only by round-off must not reach it. */
static int check_mass(struct pencil *P) {
  bool definite = true;
  if (!P->lumped) TRY(pencil_mass_definite(P, -1e-12, &definite));
  return definite ? GSL_SUCCESS : refuse(P->why, "the mass matrix is singular");
}

static int decompose(struct pencil *P, double *space, double *lambda) {
  size_t n = P->n;
  gsl_matrix_view K = gsl_matrix_view_array(space + n * n, n, n);
  gsl_matrix_view M = gsl_matrix_view_array(space + 2 * n * n, n, n);
  gsl_matrix_view Q = gsl_matrix_view_array(space, n, n);
  gsl_vector_view values = gsl_vector_view_array(lambda, n);
  gsl_eigen_gensymmv_workspace *w = gsl_eigen_gensymmv_alloc(n);
  if (!w) return pencil_no_memory(P);
  spread(P, P->K, K.matrix.data);
  spread(P, P->M, M.matrix.data);
  int status = P->lumped ? gsl_eigen_symmv(&K.matrix, &values.vector, &Q.matrix,
                                           w->symmv_workspace_p)
                         : gsl_eigen_gensymmv(&K.matrix, &M.matrix,
                                              &values.vector, &Q.matrix, w);
  gsl_eigen_gensymmv_free(w);
  return status;
}

int pencil_eigen(struct pencil *P, double *lambda, double *const *q) {
  size_t n = P->n;
  TRY(check_mass(P));
  double *space = calloc(3 * n * n, sizeof *space);
  if (!space) return pencil_no_memory(P);
  int status = decompose(P, space, lambda);
  for (size_t j = 0; j < n; j++)
    for (size_t i = 0; i < n; i++)
      q[j][i] = space[i * n + j] / sqrt(P->mass[i]);
  free(space);
  return status;
}

/* The block Lanczos process, in directions of the caller's choice. */
#include "operator/space.h"
#include <gsl/gsl_eigen.h>

int space_init(struct space *S, struct pencil *P) {
  double **arrays[] = {S->direction, S->B, S->solved, S->image, S->ritz_image};
  for (size_t i = 0; i < COUNT(arrays); i++)
    pool_vectors(&P->pool, ROOM, ROOM, arrays[i]);
  S->theta = pool_vector(&P->pool, ROOM);
  S->eigen = pool_vector(&P->pool, (size_t)(2 * ROOM + 4) * ROOM);
  return basis_init(&S->basis, P);
}

void space_empty(struct space *S) { S->basis.m = S->known = 0; }

int space_move_pole(struct space *S, double pole) {
  space_empty(S);
  S->pole = 0;
  TRY(basis_prepare(&S->basis, 2));
  TRY(pencil_factor(S->basis.P, pole, &S->factor));
  double *work[] = {S->basis.w[0], S->basis.w[1], S->basis.Mx[0],
                    S->basis.Mx[1]};
  S->inexact = SAFETY * pencil_solve_error(S->basis.P, &S->factor, work);
  S->pole = S->factor.of.mass;
  return GSL_SUCCESS;
}

void space_solve(struct space *S, size_t count, double *const *x) {
  for (size_t j = 0; j < count; j++)
    pencil_mass(S->basis.P, x[j], S->basis.Mx[j]);
  factor_solve(&S->factor, count, S->basis.Mx, x);
}

void space_absorb(struct space *S, size_t count, const double *negligible,
                  double *const *coordinates, double *left) {
  size_t m = S->basis.m;
  basis_absorb(&S->basis, count, negligible, coordinates, left);
  for (; m < S->basis.m; m++) {
    memset(S->direction[m], 0, ROOM * sizeof(double));
    S->direction[m][m] = 1;
  }
}

/* Leaves the eigenvectors of the projection of S in the rows q.  GSL is given
 * its work space, and so has no cause to call its error handler.  Adding the
 * identity keeps its iteration far from underflow. */
static void decompose(struct space *S, double **q) {
  size_t known = S->known, square = known * known;
  double *T = S->eigen, *Q = T + square, *d = Q + square;
  for (size_t i = 0; i < known; i++) q[i] = T + i * known;
  block_inner(S->basis.m, (struct vectors){known, S->image},
              (struct vectors){known, S->solved}, q, NULL);
  for (size_t i = 0; i < known; i++) {
    q[i][i] += 1;
    for (size_t j = 0; j < i; j++) q[i][j] = q[j][i] = (q[i][j] + q[j][i]) / 2;
  }
  gsl_matrix_view matrix = gsl_matrix_view_array(T, known, known);
  gsl_matrix_view vectors = gsl_matrix_view_array(Q, known, known);
  gsl_vector_view values = gsl_vector_view_array(S->theta, known);
  gsl_eigen_symmv_workspace work = {known, d, d + known, d + 2 * known,
                                    d + 3 * known};
  gsl_eigen_symmv(&matrix.matrix, &values.vector, &vectors.matrix, &work);
  for (size_t i = 0; i < known; i++)
    for (size_t j = 0; j < known; j++) q[i][j] = Q[j * known + i];
}

/* Round-off must not take a Ritz value out of the range of the spectrum. */
static void find_ritz_vectors(struct space *S) {
  const struct pencil *P = S->basis.P;
  double *q[ROOM] = {0};
  size_t known = S->known;
  decompose(S, q);
  block_mix(ROOM, (struct vectors){known, S->direction}, false, 1,
            (struct vectors){known, S->solved}, q);
  block_mix(ROOM, (struct vectors){known, S->ritz_image}, false, 1,
            (struct vectors){known, S->image}, q);
  double least = fmax(S->pole / (S->pole + P->highest), DBL_EPSILON / 4);
  for (size_t i = 0; i < known; i++) {
    double theta = weighted_dot(ROOM, NULL, S->direction[i], S->ritz_image[i]);
    S->theta[i] = fmin(fmax(theta, least), S->pole / (S->pole + P->proved));
  }
}

int space_extend(struct space *S, size_t count) {
  struct basis *basis = &S->basis;
  struct pencil *P = basis->P;
  TRY(basis_prepare(basis, count));
  double *const *x = basis->w + basis->m, *const *chosen =
                                              S->direction + S->known;
  block_mix(P->n, (struct vectors){count, x}, false, S->pole,
            (struct vectors){basis->m, basis->w}, chosen);
  space_solve(S, count, x);
  for (size_t j = 0; j < count; j++)
    memcpy(S->solved[S->known + j], chosen[j], ROOM * sizeof(double));
  double negligible[ABREAST] = {0}, left[ABREAST];
  space_absorb(S, count, negligible, S->image + S->known, left);
  for (size_t j = 0; j < count; j++) {
    if (isfinite(left[j])) continue;
    space_empty(S);
    return blame(P->fault, BY_STIFFNESS, "a solve with the matrices overflows");
  }
  S->known += count;
  find_ritz_vectors(S);
  return GSL_SUCCESS;
}

void space_couple(struct space *S) {
  block_inner(S->basis.m,
              (struct vectors){frontier_of(S), S->direction + S->known},
              (struct vectors){S->known, S->ritz_image}, S->B, NULL);
}

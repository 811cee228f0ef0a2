/* A stiffness matrix K and a mass matrix M, with Cholesky factors of K + s M.
 * A function that fails sets `why`. */
#ifndef PENCIL_H
#define PENCIL_H

#include "vector/vector.h"
#include <suitesparse/cholmod.h>

/* How many factors are kept, and how many right sides are solved for at once.
 */
enum { FACTORS = 4, ABREAST = 4 };

struct pencil {
  size_t n;
  cholmod_common common;
  cholmod_sparse *K, *M; /* both triangles */
  bool lumped;           /* M is diagonal */
  double *mass;          /* the diagonal of M */
  /* Gershgorin's figures for K scaled by `mass`: the lowest point of a disc,
   * and the largest diameter. */
  double lowest, coupling;
  double proved; /* no eigenvalue of the pencil is below this */
  cholmod_factor *pattern, *mass_factor;
  double flops; /* of one factorisation, once `pattern` is known */
  struct factor {
    cholmod_factor *L;
    double s;
  } factors[FACTORS];                         /* the latest used comes first */
  cholmod_dense *X[ABREAST], *Y[ABREAST], *E; /* CHOLMOD's work space */
  double *work[2], *sides;
  const char **why;
  struct pool pool;
};

/* pencil.c: making one.  Fill triplets from pencil_triplets, then hand them to
 * pencil_assemble, which frees them.  M may be NULL for the identity. */
struct pencil *pencil_alloc(size_t n, const char **why);
void pencil_free(struct pencil *P);
cholmod_triplet *pencil_triplets(struct pencil *P, size_t room);
void pencil_put(cholmod_triplet *T, size_t i, size_t j, double value);
int pencil_assemble(struct pencil *P, cholmod_triplet *K, cholmod_triplet *M);
void pencil_multiply(const cholmod_sparse *S, const double *v, double *out);
double pencil_dot(struct pencil *P, const double *v, const double *w);

static inline int pencil_no_memory(struct pencil *P) {
  *P->why = "the matrices or their Cholesky factor do not fit in memory";
  return GSL_ENOMEM;
}

/* cholesky.c: solving with it.  x and b may be the same vector. */
bool pencil_affordable(struct pencil *P);
/* x[i] = scale (K + s M)^-1 M b[i] */
int pencil_solve(struct pencil *P, double s, double scale, size_t count,
                 double *const *b, double *const *x);
int pencil_solve_mass(struct pencil *P, const double *b, double *x);
/* Whether K + s M, or M + s diag(M), has a Cholesky factor. */
int pencil_definite(struct pencil *P, double s, bool *definite);
int pencil_mass_definite(struct pencil *P, double s, bool *definite);

/* spectrum.c: what can be proved about its eigenvalues. */
int pencil_check(struct pencil *P);
int pencil_lambda_1(struct pencil *P, double *lambda_1);
int pencil_mass_range(struct pencil *P, double *lightest, double *heaviest);

/* eigen.c: K q[j] = lambda[j] M q[j], in no order and with no normalisation. */
int pencil_eigen(struct pencil *P, double *lambda, double *const *q);

#endif

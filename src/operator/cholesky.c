/* Cholesky factors of a pencil, by CHOLMOD. */
#include "operator/pencil.h"

/* A factorisation of more operations than this takes upwards of ten seconds,
 * and is undertaken only when the caller insists. */
static const double affordable_flops = 3e10;

/* The upper triangle of S + s T, as CHOLMOD wants a symmetric matrix. */
static cholmod_sparse *upper_sum(struct pencil *P, const cholmod_sparse *S,
                                 double s, const cholmod_sparse *T) {
  cholmod_sparse upper_S = *S, upper_T = *T;
  upper_S.stype = upper_T.stype = 1;
  double one[2] = {1}, multiple[2] = {s};
  return cholmod_add(&upper_S, &upper_T, one, multiple, 1, 1, &P->common);
}

/* The ordering, which serves K + s M for every s. */
static int analyse(struct pencil *P) {
  if (P->pattern) return GSL_SUCCESS;
  cholmod_sparse *S = upper_sum(P, P->K, 1, P->M);
  P->pattern = S ? cholmod_analyze(S, &P->common) : NULL;
  P->flops = P->pattern ? P->common.fl : INFINITY;
  cholmod_free_sparse(&S, &P->common);
  return P->pattern ? GSL_SUCCESS : pencil_no_memory(P);
}

bool pencil_affordable(struct pencil *P) {
  return P->flops < INFINITY && analyse(P) == GSL_SUCCESS &&
         P->flops <= affordable_flops;
}

/* Factors S into *L, and frees S.  *L is NULL if S is not positive definite. */
static int factorise(struct pencil *P, cholmod_sparse *S, cholmod_factor **L) {
  bool done = S && *L && cholmod_factorize(S, *L, &P->common) &&
              P->common.status >= CHOLMOD_OK;
  cholmod_free_sparse(&S, &P->common);
  if (!done || (*L)->minor < P->n) cholmod_free_factor(L, &P->common);
  return done ? GSL_SUCCESS : pencil_no_memory(P);
}

static int factor_pencil(struct pencil *P, double s, cholmod_factor **L) {
  TRY(analyse(P));
  *L = cholmod_copy_factor(P->pattern, &P->common);
  return factorise(P, upper_sum(P, P->K, s, P->M), L);
}

static int factor_mass(struct pencil *P, double s, cholmod_factor **L) {
  cholmod_sparse *D = cholmod_band(P->M, 0, 0, 1, &P->common);
  cholmod_sparse *S = D ? upper_sum(P, P->M, s, D) : NULL;
  cholmod_free_sparse(&D, &P->common);
  *L = S ? cholmod_analyze(S, &P->common) : NULL;
  return factorise(P, S, L);
}

int pencil_definite(struct pencil *P, double s, bool *definite) {
  cholmod_factor *L = NULL;
  TRY(factor_pencil(P, s, &L));
  *definite = L != NULL;
  cholmod_free_factor(&L, &P->common);
  return GSL_SUCCESS;
}

int pencil_mass_definite(struct pencil *P, double s, bool *definite) {
  cholmod_factor *L = NULL;
  TRY(factor_mass(P, s, &L));
  *definite = L != NULL;
  if (s == 0 && !P->mass_factor)
    P->mass_factor = L;
  else
    cholmod_free_factor(&L, &P->common);
  return GSL_SUCCESS;
}

static int substitute(struct pencil *P, cholmod_factor *L, double scale,
                      size_t count, const double *b, double *const *x) {
  cholmod_dense B = {.nrow = P->n,
                     .ncol = count,
                     .nzmax = count * padded(P->n),
                     .d = padded(P->n),
                     .x = (double *)b,
                     .xtype = CHOLMOD_REAL};
  if (!cholmod_solve2(CHOLMOD_A, L, &B, NULL, &P->X[count - 1], NULL,
                      &P->Y[count - 1], &P->E, &P->common))
    return pencil_no_memory(P);
  const double *solution = P->X[count - 1]->x;
  for (size_t j = 0; j < count; j++)
    for (size_t i = 0; i < P->n; i++) x[j][i] = scale * solution[j * P->n + i];
  return GSL_SUCCESS;
}

int pencil_solve(struct pencil *P, double s, double scale, size_t count,
                 double *const *b, double *const *x) {
  size_t i = 0;
  while (i < FACTORS - 1 && P->factors[i].L && P->factors[i].s != s) i++;
  struct factor *f = &P->factors[i];
  if (!f->L || f->s != s) {
    cholmod_free_factor(&f->L, &P->common);
    f->s = s;
    TRY(factor_pencil(P, s, &f->L));
    if (!f->L)
      return refuse(P->why,
                    "the stiffness matrix is indefinite, or too near to "
                    "it for a Cholesky factor");
  }
  struct factor used = *f;
  memmove(P->factors + 1, P->factors, i * sizeof used);
  P->factors[0] = used;
  for (size_t j = 0; j < count; j++)
    pencil_multiply(P->M, b[j], P->sides + j * padded(P->n));
  return substitute(P, used.L, scale, count, P->sides, x);
}

int pencil_solve_mass(struct pencil *P, const double *b, double *x) {
  if (!P->lumped) return substitute(P, P->mass_factor, 1, 1, b, &x);
  for (size_t i = 0; i < P->n; i++) x[i] = b[i] / P->mass[i];
  return GSL_SUCCESS;
}

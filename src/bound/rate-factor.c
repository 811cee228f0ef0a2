/* Cholesky factors of sigma M - G: by hand if the matrices are tridiagonal,
 * corners allowed, and otherwise by CHOLMOD. */
#include "bound/rate-factor.h"

struct form {
  struct pencil *P;
  size_t n;
  /* Upper triangles on one pattern, whose columns end at the diagonal. */
  cholmod_sparse *K, *M, *H;
  double *G;
  double *size;   /* of the terms in a diagonal entry of G */
  double *margin; /* the fraction of that size which round-off may be worth */
  cholmod_factor *L;
  cholmod_dense *X, *Y, *E; /* CHOLMOD's work space */
  /* If not NULL, H = L D L' is held here: 1/D, and the entries of L below its
   * diagonal and in its last row. */
  double *per_pivot, *below, *last;
  double *work;
  bool counted; /* the margins are known */
  struct pool pool;
};

static int top_of(const struct form *F, size_t j) {
  return ((int *)F->H->p)[j];
}

static size_t row_of(const struct form *F, int e) {
  return (size_t)((int *)F->H->i)[e];
}

static int diagonal_of(const struct form *F, size_t j) {
  return top_of(F, j + 1) - 1;
}

static cholmod_sparse *upper_part(struct pencil *P, double of_K, double of_M) {
  double a[2] = {of_K}, b[2] = {of_M};
  cholmod_sparse *S = cholmod_add(P->K, P->M, a, b, 1, 1, &P->common);
  cholmod_sparse *upper = S ? cholmod_copy(S, 1, 1, &P->common) : NULL;
  cholmod_free_sparse(&S, &P->common);
  if (upper && !cholmod_sort(upper, &P->common))
    cholmod_free_sparse(&upper, &P->common);
  return upper;
}

static bool tridiagonal(const struct form *F) {
  for (size_t j = 0; j < F->n; j++)
    for (int e = top_of(F, j); e < diagonal_of(F, j); e++) {
      size_t i = row_of(F, e);
      if (i + 1 < j && j - i != F->n - 1) return false;
    }
  return true;
}

/* For a row of L with so many entries, if no column has more than `tallest`. */
static double margin_for(double entries, double tallest) {
  enum { FORMING = 16 }; /* roundings on the way to an entry of H */
  return (entries + FORMING) * tallest * DBL_EPSILON;
}

static void plan_by_hand(struct form *F) {
  F->per_pivot = pool_vector(&F->pool, F->n);
  F->below = pool_vector(&F->pool, F->n);
  F->last = pool_vector(&F->pool, F->n);
  bool corners = row_of(F, top_of(F, F->n - 1)) + 2 < F->n;
  for (size_t i = 0; i < F->n && !F->pool.failed; i++)
    F->margin[i] =
        margin_for(corners && i == F->n - 1 ? (double)F->n : 2, 2 + corners);
  F->counted = true;
}

struct form *form_alloc(struct pencil *P) {
  struct form *F = calloc(1, sizeof *F);
  if (!F) return NULL;
  F->P = P;
  F->n = P->n;
  F->K = upper_part(P, 1, 0);
  F->M = F->K ? upper_part(P, 0, 1) : NULL;
  F->H = F->M ? cholmod_copy_sparse(F->K, &P->common) : NULL;
  if (F->H) {
    F->G = pool_vector(&F->pool, F->H->nzmax);
    F->size = pool_vector(&F->pool, F->n);
    F->margin = pool_vector(&F->pool, F->n);
    F->work = pool_vector(&F->pool, F->n);
    if (tridiagonal(F))
      plan_by_hand(F);
    else
      F->L = cholmod_analyze(F->H, &P->common);
  }
  if (!F->pool.failed && (F->L || F->last)) return F;
  form_free(F);
  return NULL;
}

void form_free(struct form *F) {
  if (!F) return;
  cholmod_common *c = &F->P->common;
  cholmod_free_sparse(&F->K, c);
  cholmod_free_sparse(&F->M, c);
  cholmod_free_sparse(&F->H, c);
  cholmod_free_factor(&F->L, c);
  cholmod_free_dense(&F->X, c);
  cholmod_free_dense(&F->Y, c);
  cholmod_free_dense(&F->E, c);
  pool_free(&F->pool);
  free(F);
}

void form_set(struct form *F, const double *lo, const double *hi) {
  const double *K = F->K->x, *M = F->M->x;
  double steepest = 0; /* among slopes that reach entries off the diagonal */
  for (size_t j = 0; j < F->n && !F->P->lumped; j++)
    steepest = fmax(steepest, fabs(lo[j]) + fabs(hi[j]));
  for (size_t j = 0; j < F->n; j++) {
    int jj = diagonal_of(F, j);
    F->G[jj] = M[jj] * hi[j] - K[jj];
    F->size[j] = fabs(K[jj]) + M[jj] * (fabs(hi[j]) + steepest);
    for (int e = top_of(F, j); e < jj; e++) {
      size_t i = row_of(F, e);
      F->G[e] = -K[e];
      if (F->P->lumped) continue;
      double spread = fabs(M[e]) * ((hi[i] - lo[i]) + (hi[j] - lo[j])) / 4;
      F->G[e] += M[e] * ((hi[i] + lo[i]) + (hi[j] + lo[j])) / 4;
      F->G[jj] += spread;
      F->G[diagonal_of(F, i)] += spread;
      F->size[j] += spread;
      F->size[i] += spread;
    }
  }
}

double form_quotient(const struct form *F, const double *v) {
  const double *M = F->M->x;
  double above = 0, below = 0;
  for (size_t j = 0; j < F->n; j++) {
    int jj = diagonal_of(F, j);
    double g = F->G[jj] * v[j], m = M[jj] * v[j];
    for (int e = top_of(F, j); e < jj; e++) {
      g += 2 * F->G[e] * v[row_of(F, e)];
      m += 2 * M[e] * v[row_of(F, e)];
    }
    above += g * v[j];
    below += m * v[j];
  }
  return above / below;
}

/* H[i][j] for i <= j. */
static double entry(const struct form *F, size_t i, size_t j) {
  for (int e = diagonal_of(F, j); e >= top_of(F, j); e--)
    if (row_of(F, e) == i) return ((double *)F->H->x)[e];
  return 0;
}

/* The corner sends fill along the last row.  That is dropped once it is far
 * inside the margin, before it can become subnormal and slow. */
static bool factor_by_hand(struct form *F) {
  size_t end = F->n - 1;
  double pivot = entry(F, 0, 0), final = entry(F, end, end);
  double fill = end > 1 ? entry(F, 0, end) : 0;
  for (size_t i = 0; i < end; i++) {
    if (!(pivot > 0)) return false;
    double next = entry(F, i, i + 1);
    if (i + 1 == end) fill += next, next = 0;
    F->per_pivot[i] = 1 / pivot;
    F->below[i] = next * F->per_pivot[i];
    F->last[i] = fill * F->per_pivot[i];
    final -= fill * F->last[i];
    pivot = entry(F, i + 1, i + 1) - next * F->below[i];
    fill = fill * F->last[i] < 1e-60 * final ? 0 : -fill * F->below[i];
  }
  F->per_pivot[end] = 1 / final;
  return final > 0;
}

static void solve_by_hand(const struct form *F, double *b, double *x) {
  size_t end = F->n - 1;
  double sum = 0;
  for (size_t i = 0; i < end; i++) {
    b[i + 1] -= F->below[i] * b[i];
    sum += F->last[i] * b[i];
  }
  x[end] = (b[end] - sum) * F->per_pivot[end];
  for (size_t i = end; i-- > 0;)
    x[i] =
        b[i] * F->per_pivot[i] - F->last[i] * x[end] - F->below[i] * x[i + 1];
}

/* The margins depend on the pattern of L, which the first factor shows. */
static void count_entries(struct form *F) {
  const int *start = F->L->p, *count = F->L->nz, *row = F->L->i;
  const int *order = F->L->Perm;
  double tallest = 0;
  for (size_t j = 0; j < F->n; j++) {
    tallest = fmax(tallest, count[j]);
    for (int e = 0; e < count[j]; e++) F->margin[order[row[start[j] + e]]]++;
  }
  for (size_t i = 0; i < F->n; i++)
    F->margin[i] = margin_for(F->margin[i], tallest);
  F->counted = true;
}

static int factor_once(struct form *F, double sigma, bool *definite) {
  const double *M = F->M->x;
  double *H = F->H->x, total = 0;
  for (int e = 0; e <= diagonal_of(F, F->n - 1); e++) {
    H[e] = sigma * M[e] - F->G[e];
    total += fabs(H[e]);
  }
  for (size_t j = 0; j < F->n; j++) {
    int jj = diagonal_of(F, j);
    H[jj] -= F->margin[j] * (F->size[j] + fabs(sigma) * M[jj]);
  }
  *definite = isfinite(total) && (!F->last || factor_by_hand(F));
  if (F->last || !*definite) return GSL_SUCCESS;
  cholmod_common *c = &F->P->common;
  if (!cholmod_factorize(F->H, F->L, c) || c->status < CHOLMOD_OK)
    return GSL_ENOMEM;
  *definite = F->L->minor == F->n && F->L->is_ll && !F->L->is_super;
  return GSL_SUCCESS;
}

int form_factor(struct form *F, double sigma, bool *proved) {
  TRY(factor_once(F, sigma, proved));
  if (F->counted || !*proved) return GSL_SUCCESS;
  count_entries(F);
  return factor_once(F, sigma, proved);
}

/* A little of every mode is stirred in, so that a new leader can emerge. */
int form_iterate(struct form *F, double *v) {
  for (size_t i = 0; i < F->n; i++) v[i] += 1e-9 * (double)(1 + i * i % 7);
  pencil_multiply(F->P->M, v, F->work);
  const double *x = v;
  if (F->last) {
    solve_by_hand(F, F->work, v);
  } else {
    cholmod_dense b = {F->n, 1, F->n, F->n, F->work, .xtype = CHOLMOD_REAL};
    if (!cholmod_solve2(CHOLMOD_A, F->L, &b, NULL, &F->X, NULL, &F->Y, &F->E,
                        &F->P->common))
      return GSL_ENOMEM;
    x = F->X->x;
  }
  double most = 0;
  for (size_t i = 0; i < F->n; i++)
    if (fabs(x[i]) > most) most = fabs(x[i]);
  double scale = 1 / most;
  for (size_t i = 0; i < F->n; i++) v[i] = isnormal(scale) ? scale * x[i] : 1;
  return GSL_SUCCESS;
}

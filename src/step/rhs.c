/* The right-hand side B of a problem, in the operator's own coordinates. */
#include "step/rhs.h"
#include "operator/spectrum.h"
#include "operator/grid.h"

int rhs_init(struct rhs *B, const expmid_problem *problem, struct pool *pool) {
  expmid_operator *A = problem->A;
  *B = (struct rhs){.problem = *problem};
  B->forcing = !problem->B || problem->dependence == EXPMID_FORCING;
  B->u = pool_vector(pool, A->n);
  B->b = pool_vector(pool, A->n);
  if (!B->forcing) B->nudged = pool_vector(pool, A->n);
  if (problem->boundary) B->boundary = pool_vector(pool, A->grid->links);
  if (problem->load) B->load = pool_vector(pool, A->n);
  if (pool->failed) return GSL_ENOMEM;
  if (!problem->load) return GSL_SUCCESS;
  memcpy(B->load, problem->load, A->n * sizeof *B->load);
  if (!A->pencil) return GSL_SUCCESS;
  return pencil_load(A->pencil, B->load, B->load);
}

static double confined(const struct rhs *B, double t) {
  double k = B->t1 - B->t0;
  double first = B->t0 + fmin(4 * DBL_EPSILON * fmax(fabs(B->t0), k), k / 2);
  double last = B->t1 - fmin(4 * DBL_EPSILON * fmax(fabs(B->t1), k), k / 2);
  return fmin(fmax(t, first), last);
}

static int call(struct rhs *B, double t, double *b) {
  const expmid_problem *p = &B->problem;
  B->evaluations++;
  if (!p->B)
    combine(p->A->n, b, 0, NULL);
  else if (p->B(t, B->forcing ? NULL : B->u, b, p->params) != 0)
    return fail(p->A, GSL_EBADFUNC, "the callback for B failed");
  return GSL_SUCCESS;
}

/* Each component moves by a small part of itself, and by no less than `least`,
 * which takes the sign of the move. */
INLINE double nudge(double u, double least) {
  return copysign(0x1p-20 * fabs(u), least) + least;
}

VECTORISED static void move(const struct rhs *B, double least) {
  for (size_t at = 0; at < B->problem.A->n; at += LANES) {
    double *u = B->u + at;
    EACH_LANE(l) u[l] += nudge(u[l], least);
  }
}

/* Returns whether every difference quotient is finite. */
VECTORISED static bool quotients(const struct rhs *B, double by,
                                 struct slopes *seen) {
  double least = seen->least, most = seen->most, sum = 0;
  const double *u = B->u, *b = B->b, *nudged = B->nudged;
  size_t n = B->problem.A->n;
#pragma omp simd reduction(min : least) reduction(max : most) reduction(+ : sum)
  for (size_t i = 0; i < n; i++) {
    double per_move = 1 / nudge(u[i], by);
    double slope = (nudged[i] - b[i]) * per_move;
    double blur = 4 * DBL_EPSILON * fabs(b[i] * per_move);
    least = slope + blur < least ? slope + blur : least;
    most = slope - blur > most ? slope - blur : most;
    sum += slope;
  }
  if (isfinite(sum)) *seen = (struct slopes){least, most};
  return isfinite(sum);
}

/* Moves u up, or if that leaves the domain of B, down. */
static int sample_slopes(struct rhs *B, double t, const double *v,
                         struct slopes *seen) {
  expmid_operator *A = B->problem.A;
  double size = sqrt(weighted_dot(A->n, NULL, B->u, B->u) / (double)A->n);
  B->size = fmax(B->size, size);
  double least = 0x1p-20 * (B->size > 0 ? B->size : 1);
  for (int side = 1; side >= -1; side -= 2) {
    if (side < 0) A->backend->leave(A, v, B->u);
    move(B, side * least);
    TRY(call(B, t, B->nudged));
    if (quotients(B, side * least, seen)) return GSL_SUCCESS;
  }
  return require_finite(A, NAN);
}

static int add_boundary(struct rhs *B, double t) {
  const expmid_problem *p = &B->problem;
  const struct grid *g = p->A->grid;
  if (p->boundary(t, g->links, g->x, B->boundary, p->params) != 0)
    return fail(p->A, GSL_EBADFUNC, "the callback for the boundary failed");
  for (size_t j = 0; j < g->links; j++)
    B->b[g->unknown[j]] += g->weight[j] * B->boundary[j];
  return GSL_SUCCESS;
}

int rhs_sample(struct rhs *B, double t, const double *v, double *out,
               struct slopes *seen) {
  const expmid_problem *p = &B->problem;
  expmid_operator *A = p->A;
  t = confined(B, t);
  if (!B->forcing) A->backend->leave(A, v, B->u);
  TRY(call(B, t, B->b));
  if (seen && !B->forcing) TRY(sample_slopes(B, t, v, seen));
  if (p->boundary) TRY(add_boundary(B, t));
  if (B->load) {
    double factor = p->load_factor ? p->load_factor(t, p->params) : 1;
    SUM(A->n, B->b, {1, B->b}, {factor, B->load});
  }
  A->backend->enter(A, B->b, out);
  return GSL_SUCCESS;
}

int rhs_exact(struct rhs *B, double t, double *out) {
  const expmid_problem *p = &B->problem;
  if (p->exact(t, B->u, p->params) != 0)
    return fail(p->A, GSL_EBADFUNC, "the exact solution could not be had");
  p->A->backend->enter(p->A, B->u, out);
  return GSL_SUCCESS;
}

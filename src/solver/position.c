/* The companion's memory and position. */
#include "solver/companion.h"

void companion_init(struct companion *Z, struct rhs *B, size_t s,
                    enum rigour rigour, struct pool *pool) {
  struct rule rule;
  rule_galerkin(&rule, s);
  stepper_init(&Z->stepper, B, &rule, pool);
  bound_init(&Z->bound, &Z->stepper, Z->rigour = rigour);
  Z->Z = pool_vector(pool, B->problem.A->n);
  Z->ahead = pool_vector(pool, B->problem.A->n);
}

/* The slopes at the start give a first rate and a first length. */
int companion_restart(struct companion *Z, const double *initial, bool first) {
  struct stepper *st = &Z->stepper;
  const expmid_problem *p = &st->B->problem;
  double size = norm(p->A, initial), eta = p->A->rounding * size;
  Z->known_peak = first ? 0 : fmax(Z->known_peak, Z->next.peak);
  if (first)
    Z->record.count = 0, Z->sparing = false, Z->bound.comparison = NULL;
  if (Z->bound.comparison) comparison_restart(Z->bound.comparison, eta);
  foresee(&Z->forecast, &Z->record);
  mark(&Z->record, p->start, 0);
  stepper_reset(st);
  Z->astray = false, Z->from = Z->Z;
  bound_reset(&Z->bound);
  SUM(p->A->n, Z->Z, {1, initial});
  Z->now =
      (struct position){{eta, eta, .mu = -INFINITY, .rise = 1, .gronwall = 1},
                        .t = p->start,
                        .peak = size};
  companion_rewind(Z);
  TRY(stepper_slopes(st, p->start, initial));
  double mu = st->B->local ? st->slopes.steepest : 0;
  double pace = st->B->local ? st->slopes.Lambda - p->A->lambda_1 : 0;
  Z->now.account.a = fmin(mu - p->A->lambda_1, Z->level ? 0 : INFINITY);
  Z->now.h = pace > 0 ? first_reaction / pace : INFINITY;
  if (st->B->local && Z->rigour == ENCLOSED)
    Z->now.h = fmin(Z->now.h, first_reaction * span_of(p));
  companion_rewind(Z);
  return GSL_SUCCESS;
}

void companion_rewind(struct companion *Z) {
  Z->astray |= Z->from != Z->Z;
  Z->next = Z->now;
  Z->from = Z->Z;
}

void companion_accept(struct companion *Z) {
  exchange(&Z->Z, &Z->ahead);
  Z->now = Z->next;
  Z->from = Z->Z;
}

int companion_spare(struct companion *Z, bool is_answer) {
  struct stepper *st = &Z->stepper;
  const expmid_problem *p = &st->B->problem;
  Z->sparing = true;
  if (!is_answer || Z->rigour != ENCLOSED || !st->B->local ||
      !comparison_suits(p->A, span_of(p)))
    return GSL_SUCCESS;
  if (!Z->comparison.w) comparison_init(&Z->comparison, p->A, st->pool);
  if (st->pool->failed) return fail(p->A, GSL_ENOMEM, "memory ran out");
  Z->bound.comparison = &Z->comparison;
  return GSL_SUCCESS;
}

void lose_bound(struct companion *Z, const char *why, bool hopeless) {
  struct position *at = &Z->next;
  if (!at->lost) at->lost = why, at->lost_at = at->t;
  at->hopeless |= hopeless;
}

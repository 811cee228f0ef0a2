/* The nodes of a run, and what is reported at each. */
#include "solver/run.h"
#include <stdio.h>

/* Sampled slopes say how an error grows only if B is smooth and local. */
enum mode first_mode(const expmid_solver *s) {
  const expmid_options *o = &s->options;
  const struct expmid_formulas *f = s->B.problem.formulas;
  if (!has_tolerance(o)) return GIVEN_STEPS;
  if (o->control == EXPMID_BY_ESTIMATORS) return BY_ESTIMATORS;
  if (o->method || o->nodes) return PAIR;
  bool plain = s->B.forcing || (f && !f->rough && !f->differences);
  return o->no_bound && !plain ? TWINS : ALONE;
}

static struct stepper *new_stepper(expmid_solver *s, const struct rule *rule) {
  size_t n = s->B.problem.A->n;
  struct stepper *st = pool_take(&s->pool, 1, sizeof *st);
  if (st) stepper_init(st, &s->B, rule, &s->pool);
  if (!s->U) s->U = pool_vector(&s->pool, n);
  if (!s->before) s->before = pool_vector(&s->pool, n);
  return st;
}

int enter_mode(expmid_solver *s, enum mode mode) {
  static const char *const names[] = {"galerkin4", "galerkin5", "galerkin6",
                                      "galerkin7", "galerkin8"};
  s->mode = mode;
  s->report.method = s->method;
  if (s->Z) s->Z->level = s->Z->rigour == ESTIMATED && mode != ALONE;
  if (s->Z && Z_is_answer(s))
    s->report.method = names[s->Z->stepper.rule.s - FEWEST_STAGES];
  if (!Z_is_answer(s) && !s->stepper) s->stepper = new_stepper(s, &s->rule);
  if (s->Z && mode == TWINS && !s->twin) {
    struct rule rule;
    double c[STAGES];
    size_t stages = s->Z->stepper.rule.s - 1;
    legendre_nodes(stages, true, c);
    rule_collocation(&rule, stages, c);
    s->twin = new_stepper(s, &rule);
  }
  return s->pool.failed ? fail(s->B.problem.A, GSL_ENOMEM, "memory ran out")
                        : GSL_SUCCESS;
}

static double norm_of(expmid_solver *s, const double *state) {
  if (!s->B.lift) return norm(s->B.problem.A, state);
  rhs_leave(&s->B, state, s->work[0]);
  return expmid_operator_norm(s->B.problem.A, s->work[0]);
}

static const char *slope_label(const expmid_solver *s, bool trusted) {
  const expmid_problem *p = &s->B.problem;
  if (s->B.forcing) return "not needed";
  if (p->formulas) return trusted ? "given" : "enclosed";
  bool lumped = p->A->lightest == p->A->heaviest;
  return p->slope_bound && (!s->B.local || lumped) ? "given" : "sampled";
}

static void report_bounds(const expmid_solver *s, expmid_report *r) {
  const struct position *at = &s->Z->next;
  const struct account *Z = &at->account;
  const expmid_problem *p = &s->B.problem;
  double apart = s->mode == ALONE ? 0 : r->estimate;
  double eta = at->lost || isnan(Z->eta) ? INFINITY : Z->eta;
  eta += p->A->rounding * (r->norm + apart);
  r->lower = fmax(0, apart - eta);
  r->upper = apart + eta;
  r->upper_max = fmax(r->upper_max, r->upper);
  r->slope_bound = slope_label(s, Z->trusted);
  r->proved = p->formulas && !Z->trusted && !p->A->trusted && !at->lost;
  if (at->lost) r->lost = at->lost, r->lost_at = at->lost_at;
  r->spoilt = at->spoilt;
  r->mu = at->pieces ? Z->mu : NAN, r->lambda_1 = p->A->lambda_1;
  r->gronwall = Z->gronwall;
  r->useless =
      Z->gronwall > useless_growth &&
      eta > fmax(useless_ratio * r->estimate, useless_size * r->norm) &&
      !(r->upper <= tolerance_of(s));
}

/* Two solutions share the round-off of their start, unless one is moved. */
static void disturb(const expmid_operator *A, double *v) {
  for (size_t i = 0; i < A->n; i++)
    v[i] *= 1 + twin_offset * A->rounding * sin((double)i * (double)i + 1);
}

static int restart_companion(expmid_solver *s) {
  expmid_operator *A = s->B.problem.A;
  expmid_report *r = &s->report;
  TRY(companion_restart(s->Z, s->initial, r->passes <= 1));
  r->estimate = 0;
  double *other = s->mode == TWINS ? s->U : s->Z->Z;
  if (s->Z->level && other) disturb(A, other);
  if (is_bounded(s)) report_bounds(s, r);
  if (!is_bounded(s) && !s->options.no_bound) {
    r->lost = "differences in the source cannot be enclosed";
    r->lost_at = r->t;
  }
  return GSL_SUCCESS;
}

int restart(expmid_solver *s) {
  const expmid_problem *p = &s->B.problem;
  expmid_report *r = &s->report;
  s->known_norm = r->passes > 1 ? fmax(s->known_norm, r->norm_max) : 0;
  *r = (expmid_report){.method = r->method,
                       .passes = r->passes,
                       .evaluations = s->B.evaluations,
                       .t = p->start};
  r->lower = r->upper = r->upper_max = r->estimate = r->lost_at = NAN;
  r->mu = r->lambda_1 = r->gronwall = r->ei_L = r->ei_U = NAN;
  r->E_U = r->E_B = r->zeta_U = s->estimator ? 0 : NAN;
  r->E_T = r->E_inf = r->E_1 = p->exact ? 0 : NAN;
  r->shift = s->estimator || p->exact ? p->A->shift : NAN;
  r->norm = r->norm_max = norm_of(s, s->initial);
  if (s->U) SUM(p->A->n, s->U, {1, s->initial});
  if (s->stepper) stepper_reset(s->stepper);
  if (s->twin) stepper_reset(s->twin);
  s->dense = false;
  rhs_confine(&s->B, p->start, p->start);
  s->pass = (struct pass){.t = p->start};
  return s->Z ? restart_companion(s) : GSL_SUCCESS;
}

int observe(expmid_solver *s) {
  int verdict = s->observer ? s->observer(s, s->params) : 0;
  if (verdict == 0) return GSL_SUCCESS;
  s->verdict = verdict;
  return fail(s->B.problem.A, GSL_FAILURE, "the observer stopped the run");
}

static int exact_of(void *stepper, double t, double *u) {
  return rhs_exact(((struct stepper *)stepper)->B, t, u);
}

static int between(void *stepper, double c, double *U) {
  return dense_output(stepper, c, U);
}

static int measure(expmid_solver *s, struct stepper *st, const double *U) {
  expmid_report *r = &s->next;
  struct gauge g = {
      s->B.problem.A, exact_of,  st->rule.s > 1 ? between : NULL, st,
      s->work[0],     s->work[1]};
  struct errors E = {r->E_T, r->E_inf, r->E_1};
  TRY(measure_step(&g, (struct chord){st->t, r->t, st->start, U, NULL}, &E));
  r->E_T = E.E_T, r->E_inf = E.E_inf, r->E_1 = E.E_1;
  if (!s->estimator) return GSL_SUCCESS;
  struct indices ei = indices_of(r, s->B.forcing);
  r->ei_L = ei.lower / ei.lower_error;
  r->ei_U = ei.upper / ei.upper_error;
  return GSL_SUCCESS;
}

int accept_step(expmid_solver *s, double t1) {
  expmid_operator *A = s->B.problem.A;
  expmid_report *r = &s->next;
  struct stepper *other = s->mode == TWINS ? s->twin : s->stepper;
  const double *U = Z_is_answer(s) ? s->Z->ahead : other->end;
  r->k = t1 - r->t, r->t = t1, r->steps++;
  r->norm = norm_of(s, U), r->norm_max = fmax(r->norm_max, r->norm);
  if (s->B.problem.exact)
    TRY(measure(s, Z_is_answer(s) ? &s->Z->stepper : other, U));
  if (s->Z) {
    const struct position *at = &s->Z->next;
    r->estimate = s->mode != ALONE ? distance(A, s->Z->ahead, other->end)
                  : is_bounded(s)  ? at->account.estimate
                                   : at->account.eta;
    r->companion_steps = at->pieces;
    if (Z_is_answer(s)) r->rejected = at->rejected;
    if (is_bounded(s)) report_bounds(s, r);
    companion_accept(s->Z);
  }
  if (s->mode != ALONE)
    exchange(&s->before, &s->U), exchange(&s->U, &other->end);
  r->evaluations = s->B.evaluations;
  s->report = *r, s->dense = true;
  return observe(s);
}

int cannot_meet(expmid_solver *s, const char *reason) {
  expmid_report *r = &s->report;
  char growth[200] = "";
  r->useless = r->gronwall > useless_growth;
  if (r->useless)
    (void)snprintf(
        growth, sizeof growth,
        "; Gronwall's factor is %.1e, so either the solution blows up "
        "or is unstable, or the bound overrates the growth of errors",
        r->gronwall);
  (void)snprintf(s->message, sizeof s->message,
                 "near t = %.6g: the tolerance %g cannot be met: %s%s",
                 r->lost ? r->lost_at : r->t,
                 s->options.tol > 0 ? s->options.tol : s->options.rtol, reason,
                 growth);
  return fail(s->B.problem.A, GSL_ETOL, NULL);
}

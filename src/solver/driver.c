/* Running a solver: passes, nodes, the report and the message. */
#include "solver/solver.h"
#include <stdio.h>

/* The part of the estimate that eta is first allowed, beside given steps. */
static const double first_fraction = 1e-3;

static void restart_companion(expmid_solver *s) {
  const expmid_problem *p = &s->B.problem;
  expmid_report *r = &s->report;
  SUM(p->A->n, s->Z->Z, {1, s->initial});
  s->Z->now = (struct account){
      .mu = -INFINITY, .growth = 1, .gronwall = 1, .h = INFINITY};
  r->estimate = 0;
  if (!s->Z->certify) return;
  bool given =
      p->slope_bound && (p->dependence == EXPMID_COUPLED || p->A->skew == 1);
  r->slope_bound = s->B.forcing ? "not needed" : given ? "given" : "sampled";
  s->Z->now.a = (given && !s->B.forcing ? *p->slope_bound : 0) - p->A->lambda_1;
  s->Z->now.eta = s->Z->now.floor = p->A->rounding * norm(p->A, s->initial);
  r->upper = r->upper_max = 2 * s->Z->now.eta;
  r->lower = 0;
  r->gronwall = 1;
  r->lambda_1 = p->A->lambda_1;
}

void restart(expmid_solver *s) {
  const expmid_problem *p = &s->B.problem;
  expmid_report *r = &s->report;
  *r = (expmid_report){.method = r->method,
                       .passes = r->passes,
                       .evaluations = s->B.evaluations,
                       .t = p->start};
  r->lower = r->upper = r->upper_max = r->estimate = NAN;
  r->mu = r->lambda_1 = r->gronwall = r->ei_L = r->ei_U = NAN;
  r->E_U = r->E_B = r->zeta_U = s->hat ? 0 : NAN;
  r->E_T = r->E_inf = r->E_1 = p->exact ? 0 : NAN;
  r->shift = s->hat || p->exact ? p->A->shift : NAN;
  SUM(p->A->n, s->U, {1, s->initial});
  s->stepper.warm = s->dense = false;
  s->B.size = 0;
  rhs_confine(&s->B, p->start, p->start);
  s->pass = (struct pass){0};
  if (s->Z) restart_companion(s);
}

static int observe(expmid_solver *s) {
  int verdict = s->observer ? s->observer(s, s->params) : 0;
  if (verdict == 0) return GSL_SUCCESS;
  s->verdict = verdict;
  return fail(s->B.problem.A, GSL_FAILURE, "the observer stopped the run");
}

int accept_step(expmid_solver *s) {
  expmid_report *r = &s->report;
  *r = s->next;
  r->k = s->stepper.k;
  r->steps++;
  r->evaluations = s->B.evaluations;
  if (s->hat && s->B.problem.exact) {
    struct indices ei = indices_of(r, s->B.forcing);
    r->ei_L = ei.lower / ei.lower_error;
    r->ei_U = ei.upper / ei.upper_error;
  }
  exchange(&s->before, &s->U);
  exchange(&s->U, &s->stepper.Y[s->stepper.last]);
  s->dense = true;
  if (s->Z) {
    exchange(&s->Z->Z, &s->Z->ahead);
    s->Z->now = s->Z->next;
  }
  return observe(s);
}

static int take_step(expmid_solver *s, double t) {
  double local = 0;
  if (!(t > s->report.t && t <= s->B.problem.end))
    return fail(s->B.problem.A, GSL_EINVAL,
                "a step must go forward, by more than round-off, and not "
                "beyond the end");
  TRY(try_step(s, t, INFINITY, &local));
  return accept_step(s);
}

/* Equal steps to `stop`, the end of an interval with `later` more after it.
 * The interval gets its share of all the steps, and at least one. */
static int march(expmid_solver *s, double stop, size_t later) {
  const expmid_problem *p = &s->B.problem;
  double from = s->report.t, all = (double)s->options.steps;
  double by_stop =
      fmin(round(all * ((stop - p->start) / span_of(p))), all - (double)later);
  size_t steps = (size_t)fmax(1, by_stop - (double)s->report.steps);
  for (size_t i = 1; i < steps; i++)
    TRY(take_step(s, from + (stop - from) * ((double)i / (double)steps)));
  return take_step(s, stop);
}

int run_pass(expmid_solver *s) {
  const expmid_problem *p = &s->B.problem;
  s->report.passes++;
  restart(s);
  TRY(observe(s));
  /* A first guess, for a solution of size 1 that changes over the whole time.
   */
  double k = span_of(p) *
             fmin(0.5, 2 * pow(s->options.tol, 1 / ((double)s->stepper.s + 2)));
  for (size_t i = 0; i <= p->break_count; i++) {
    double stop = i < p->break_count ? p->breaks[i] : p->end;
    TRY(s->options.tol > 0 ? adapt(s, stop, &k)
                           : march(s, stop, p->break_count - i));
  }
  return GSL_SUCCESS;
}

int cannot_meet(expmid_solver *s, const char *reason) {
  char gronwall[160] = "";
  if (s->report.gronwall > 100)
    (void)snprintf(gronwall, sizeof gronwall,
                   "; Gronwall's factor is %.1e, so the solution blows up, or "
                   "only an estimate can be had, without the bound",
                   s->report.gronwall);
  (void)snprintf(s->message, sizeof s->message,
                 "near t = %.6g: the tolerance %g cannot be met: %s%s",
                 s->report.t, s->options.tol, reason, gronwall);
  return fail(s->B.problem.A, GSL_ETOL, NULL);
}

/* Words the cause of a failure, unless that has been done. */
static int conclude(expmid_solver *s, int status) {
  const char *why = s->B.problem.A->fault.why;
  double t0 = fmax(s->B.t0, s->report.t), t1 = s->B.t1;
  s->report.evaluations = s->B.evaluations;
  if (status == GSL_SUCCESS || !why) return status;
  if (t1 - t0 > 1e-5 * fabs(t1))
    (void)snprintf(s->message, sizeof s->message,
                   "between t = %.6g and %.6g: %s", t0, t1, why);
  else
    (void)snprintf(s->message, sizeof s->message, "near t = %.6g: %s", t0, why);
  return status;
}

int expmid_solver_step(expmid_solver *s, double t) {
  s->tau_Z = first_fraction;
  return conclude(s, take_step(s, t));
}

int expmid_solver_run(expmid_solver *s,
                      int (*observer)(expmid_solver *s, void *params),
                      void *params) {
  double tol = s->options.tol;
  s->observer = observer;
  s->params = params;
  s->verdict = 0;
  s->report.passes = 0;
  s->tau = tol / 2;
  s->tau_Z = tol > 0 && s->options.control == EXPMID_BY_BOUND ? s->tau / 8
                                                              : first_fraction;
  int status = conclude(s, tol > 0 ? run_to_tolerance(s) : run_fixed(s));
  s->observer = NULL;
  return s->verdict ? s->verdict : status;
}

int expmid_solver_value(expmid_solver *s, double t, double *u) {
  const struct stepper *st = &s->stepper;
  expmid_operator *A = s->B.problem.A;
  const double *v = s->U;
  if (t != s->report.t) {
    if (!s->dense || !(t >= st->t && t < s->report.t))
      return conclude(s,
                      fail(A, GSL_EINVAL,
                           "a value can be had only within the latest step"));
    v = t == st->t ? st->start : s->work[0];
    if (t > st->t)
      TRY(conclude(s, dense_output(st, (t - st->t) / st->k, s->work[0])));
  }
  A->backend->leave(A, v, u);
  return GSL_SUCCESS;
}

const expmid_report *expmid_solver_report(const expmid_solver *s) {
  return &s->report;
}

const char *expmid_solver_message(const expmid_solver *s) { return s->message; }

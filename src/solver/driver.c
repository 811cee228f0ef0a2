/* The public functions that run a solver. */
#include "solver/run.h"
#include <stdio.h>

/* Words the cause of a failure, unless that has been done. */
static int conclude(expmid_solver *s, int status) {
  const char *why = s->B.problem.A->fault.why;
  double t0 = fmax(s->B.t0, s->report.t), t1 = s->B.t1;
  s->report.evaluations = s->B.evaluations;
  if (status == GSL_SUCCESS) return status;
  s->cause = s->B.problem.A->fault.cause;
  if (!why) return status;
  if (t1 - t0 > 1e-5 * fabs(t1))
    (void)snprintf(s->message, sizeof s->message,
                   "between t = %.6g and %.6g: %s", t0, t1, why);
  else
    (void)snprintf(s->message, sizeof s->message, "near t = %.6g: %s", t0, why);
  return status;
}

/* A single step is one of the named method, from wherever a run has stopped. */
static int step_once(expmid_solver *s, double t) {
  bool from_Z = Z_is_answer(s);
  TRY(enter_mode(s, GIVEN_STEPS));
  if (from_Z) SUM(s->B.problem.A->n, s->U, {1, s->Z->Z});
  s->dense &= !from_Z;
  s->strictness = 1;
  return step_to(s, t);
}

int expmid_solver_step(expmid_solver *s, double t) {
  return conclude(s, step_once(s, t));
}

int expmid_solver_run(expmid_solver *s,
                      int (*observer)(expmid_solver *s, void *params),
                      void *params) {
  s->observer = observer;
  s->params = params;
  s->verdict = 0;
  s->report.passes = 0;
  s->tau = step_target, s->strictness = 1;
  int status = enter_mode(s, first_mode(s));
  if (status == GSL_SUCCESS)
    status = s->mode == GIVEN_STEPS ? run_given_steps(s) : run_to_tolerance(s);
  conclude(s, status);
  s->observer = NULL;
  return s->verdict ? s->verdict : status;
}

int expmid_solver_value(expmid_solver *s, double t, double *u) {
  struct stepper *st = Z_is_answer(s) ? &s->Z->stepper : s->stepper;
  expmid_operator *A = s->B.problem.A;
  const double *v = Z_is_answer(s) ? s->Z->Z : s->U;
  if (t != s->report.t) {
    if (!s->dense || !(t >= st->t && t < s->report.t))
      return conclude(s,
                      fail(A, GSL_EINVAL,
                           "a value can be had only within the latest step"));
    v = t == st->t ? st->start : s->work[0];
    if (t > st->t)
      TRY(conclude(s, dense_output(st, (t - st->t) / st->k, s->work[0])));
  }
  rhs_leave(&s->B, v, s->work[0]);
  memcpy(u, s->work[0], A->size * sizeof *u);
  return GSL_SUCCESS;
}

const expmid_report *expmid_solver_report(const expmid_solver *s) {
  return &s->report;
}

const char *expmid_solver_message(const expmid_solver *s) { return s->message; }

enum cause solver_cause(const expmid_solver *s) { return s->cause; }

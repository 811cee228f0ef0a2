/* What is made of a pass that has ended. */
#include "solver/verdict.h"
#include <stdio.h>

/* The most that pass.measured may be, as a part of the tolerance. */
static double measured_share(const expmid_solver *s) {
  if (s->mode == TWINS) return twin_estimate_share;
  return s->mode == PAIR && !is_bounded(s) ? estimate_share : 1;
}

bool is_met(const expmid_solver *s) {
  double tol = fmax(s->options.tol, s->options.rtol * s->report.norm_max);
  if (s->mode != BY_ESTIMATORS && is_bounded(s))
    return s->report.upper_max <= tol;
  return fmax(s->pass.measured, s->pass.eta) <= measured_share(s) * tol;
}

int refuse_bound(expmid_solver *s) {
  (void)snprintf(s->message, sizeof s->message,
                 "there is no bound from t = %.6g on: %s", s->report.lost_at,
                 s->report.lost);
  return fail(s->B.problem.A, GSL_ETOL, NULL);
}

int look_for_hope(expmid_solver *s, double before) {
  const struct pass *pass = &s->pass;
  double tol = tolerance_of(s);
  if (s->mode == ALONE && !is_bounded(s) && outgrows_estimate(s))
    return GSL_SUCCESS;
  if (s->mode != BY_ESTIMATORS && is_bounded(s) && s->Z->now.hopeless &&
      pass->floor <= tol)
    return refuse_bound(s);
  bool spared = s->Z && s->Z->sparing;
  bool steady = !(s->report.gronwall > useless_growth);
  if (pass->floor > tol && (spared || steady) &&
      (pass->near_floor || s->report.passes > 2))
    return cannot_meet(s, steady ? "round-off alone exceeds it"
                                 : "round-off may grow beyond it");
  if (pass->near_floor && spared && pass->measured < tol)
    return cannot_meet(s, "round-off comes too near to it");
  bool apart =
      pass->measured > measured_share(s) * tol && pass->measured > before / 2;
  if (apart && s->Z && s->Z->level &&
      s->Z->now.account.eta <= near_floor * s->Z->now.account.floor) {
    s->report.spoilt = true;
    return cannot_meet(s,
                       "round-off grows beyond it, so that neither the result "
                       "nor an estimate of its error can be trusted");
  }
  if (s->report.passes < MOST_PASSES) return GSL_SUCCESS;
  return cannot_meet(s, "shorter steps do not help");
}

/* After a first pass that met with growth, the forecast does most of it. */
void tighten_companion(expmid_solver *s, double gain) {
  bool foreseen = s->report.passes == 1 && s->Z && !s->Z->level &&
                  s->Z->now.account.gronwall > 1 / gain;
  if (!(gain < 1)) gain = sqrt(most_gain);
  s->strictness *= foreseen ? second_aim : fmax(second_aim * gain, most_gain);
}

/* If the global error has order q, it varies like tau^(q / (q + 1)).  We scale
 * from the part of tau that the steps really used. */
static int tighten_steps(expmid_solver *s, double gain) {
  const struct rule *rule = &s->rule;
  double order = (double)rule->s + (rule->c[rule->s - 1] < 1);
  if ((double)s->report.steps * pow(gain, -1 / order) > MOST_STEPS)
    return cannot_meet(s, "it takes too many steps");
  s->tau *= fmax(s->pass.local, 10 * most_gain) * pow(gain, 1 + 1 / order);
  if (s->mode == PAIR && !is_bounded(s)) s->strictness *= gain;
  return GSL_SUCCESS;
}

int tighten(expmid_solver *s) {
  double tol = fmax(s->options.tol, s->options.rtol * s->report.norm_max);
  double measured = s->pass.measured / tol, eta = s->pass.eta / tol;
  if (s->mode == ALONE && !is_bounded(s) && outgrows_estimate(s)) {
    s->strictness = 1;
    if (s->report.steps == 0) s->report.passes--;
    return enter_mode(s, TWINS);
  }
  if (s->Z && !s->Z->sparing && near_floor * s->pass.floor > tol)
    TRY(companion_spare(s->Z, s->mode == ALONE));
  if (s->mode == TWINS) tighten_companion(s, twin_estimate_share / measured);
  if (s->mode == ALONE) tighten_companion(s, 1 / eta);
  if (Z_is_answer(s)) return GSL_SUCCESS;
  if (measured > 1.2 * step_target)
    TRY(tighten_steps(s, step_target / measured));
  if (s->mode == PAIR && is_bounded(s) &&
      (eta > 2 * companion_share || s->Z->now.lost))
    tighten_companion(s, companion_share / eta);
  return GSL_SUCCESS;
}

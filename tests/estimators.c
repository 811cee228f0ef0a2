/* The reconstructions, the estimators, and the inequalities that are true. */
#include "study/audit.h"
#include "study/random.h"
#include "scalar.h"

static double parabola(double t, double u, double a) {
  (void)u;
  return a * t * t;
}

/* For f = a t^2 on one step, R_f = a k^2 c (c - 1/2), and R is a quadratic. */
static void estimators_by_hand(void) {
  double lambda = 5, a = 2, k = 0.3, u0 = 1,
         phi = (1 - exp(-k * lambda)) / (k * lambda);
  double dU = phi * (a * k * k / 4 - lambda * u0), R0 = dU + lambda * u0,
         R1 = k * lambda * dU, R2 = -a * k * k;
  double mean_R2 = R0 * R0 + R0 * R1 + (R1 * R1 + 2 * R0 * R2) / 3 +
                   R1 * R2 / 2 + R2 * R2 / 5;
  struct scalar p = {lambda, parabola, a, u0, .end = k, .linear = true};
  REQUIRE(!expmid_solver_step(scalar_begin(&p, (expmid_options){0}), k));
  const expmid_report *r = expmid_solver_report(p.solver);
  ok(near(r->E_U, sqrt(lambda * k * k * k / 30) * phi * a * k * k / 4, 1e-13),
     "E_U is as by hand");
  ok(near(r->E_B, sqrt(k / (30 * lambda)) * phi * a * k * k, 1e-13),
     "E_f is as by hand");
  ok(near(r->zeta_U, sqrt(k * mean_R2 / lambda) * (1 - phi), 1e-13),
     "zeta_U is as by hand");
  scalar_end(&p);
}

static double ramp(double t) { return t; }
static double ramp_forcing(double t, double u, double lambda) {
  (void)u;
  return 1 + lambda * t;
}

static void counterexample(void) {
  struct scalar p = {1,          ramp_forcing,  1,
                     .end = 150, .exact = ramp, .linear = true};
  struct audit a = {.theta = 0.1};
  REQUIRE(!expmid_solver_run(
      scalar_begin(&p, (expmid_options){.steps = 30000, .no_bound = true}),
      auditor, &a));
  ok(near(a.ratio[THEOREM2], 19.0 / 6, 5e-3),
     "for one mode the ratio in Theorem 2 tends to 19/6");
  ok(near(expmid_solver_report(p.solver)->E_T, 0.005 * 0.005 / 12, 1e-3),
     "and the error to lambda k^2 / 12");
  scalar_end(&p);
}

static int closed_form(double t, double *u, void *params) {
  linear_solution(params, t, u);
  return 0;
}

/* The article's own formula for U-hat, which does not mention U^n, at c:
 * U^(n-1) + c k phi_1 (B^(n-1/2) - A U^(n-1)) - k c (1 - c) bubble. */
static double hat_minus_U(struct reconstruction *r, double c) {
  expmid_operator *A = r->B->problem.A;
  SUM(A->n, r->R, {1, r->B_half}, {-1, r->AU0});
  REQUIRE(!phi_1(r, r->R, r->work));
  SUM(A->n, r->work, {1, r->U0}, {c * r->k, r->work},
      {-r->k * c * (1 - c), r->bubble});
  REQUIRE(!residuals_at(r, c));
  return distance(A, r->work, r->U);
}

struct worst {
  double ratio[INEQUALITIES], at_nodes, between;
};

static void audit_random(unsigned long seed, enum kind kind, gsl_rng *rng,
                         struct worst *worst) {
  struct random_problem p;
  gsl_rng_set(rng, seed);
  random_problem(&p, rng, kind, seed % 2 ? EXPMID_DENSE : EXPMID_SPECTRAL,
                 log_uniform(rng, 1, 300));
  p.problem.exact = closed_form;
  p.break_time = INFINITY;
  p.problem.break_count = 0;
  expmid_solver *s = NULL;
  REQUIRE(!expmid_solver_alloc(&s, &p.problem,
                               &(expmid_options){.no_bound = true}, NULL));
  /* A shift counts as a slope, and a full mass matrix spoils a pointwise one.
   */
  struct audit a = {.theta = 0.1,
                    .mu = p.problem.A->shift +
                          (kind == LINEAR ? 0 : fmax(p.slope, 0))};
  size_t steps = kind == LINEAR || p.problem.A->skew == 1 ? 10 + seed % 20 : 0;
  REQUIRE(!auditor(s, &a));
  for (size_t n = 1; n <= steps; n++) {
    REQUIRE(!expmid_solver_step(
                s, uneven_node(&p.problem, n, steps, (double)seed)) &&
            !auditor(s, &a));
    for (size_t i = 0; i < INEQUALITIES; i++)
      if (a.mu == 0 || i == REPAIR || i == SEMILINEAR_LOWER)
        worst->ratio[i] =
            isnan(a.ratio[i]) ? INFINITY : fmax(worst->ratio[i], a.ratio[i]);
    worst->at_nodes =
        fmax(worst->at_nodes, hat_minus_U(&a.r, 0) + hat_minus_U(&a.r, 1));
    worst->between = fmax(worst->between, hat_minus_U(&a.r, 0.5));
  }
  expmid_solver_free(s);
  expmid_operator_free(p.problem.A);
}

static double growing(double t) { return exp(2 * t); }
static double feeding(double t, double u, double a) {
  (void)t;
  return a * u;
}

static void weight_is_needed(void) {
  double ratio[2];
  for (int weighted = 0; weighted <= 1; weighted++) {
    struct scalar p = {1, feeding, 3, .u0 = 1, .end = 3, .exact = growing};
    struct audit a = {.theta = 0.1, .L = 3, .mu = 3 * weighted};
    REQUIRE(!expmid_solver_run(
        scalar_begin(&p, (expmid_options){.no_bound = true}), auditor, &a));
    ratio[weighted] = a.ratio[REPAIR];
    if (weighted)
      ok(a.ratio[SEMILINEAR] < a.ratio[SEMILINEAR_PRINTED],
         "for mu > 0 the restored weight enlarges the right side");
    scalar_end(&p);
  }
  ok(ratio[0] > 1 && ratio[1] <= 1, "for a growing solution the repaired bound "
                                    "needs its weight, and holds with it");
}

int main(void) {
  estimators_by_hand();
  counterexample();
  weight_is_needed();
  gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);
  struct worst linear = {0}, semilinear = {0};
  for (unsigned long seed = 1; seed <= 60; seed++) {
    audit_random(seed, LINEAR, rng, &linear);
    audit_random(seed, MANUFACTURED, rng, &semilinear);
  }
  gsl_rng_free(rng);
  ok(fmax(linear.at_nodes, semilinear.at_nodes) < 1e-11 &&
         linear.between > 1e-4,
     "U-hat = U at the nodes, and not between them");
  static const struct {
    int which;
    const char *name;
  } bounds[] = {{MAXIMUM, "the bound in the maximum norm"},
                {THEOREM1, "Theorem 1"},
                {THEOREM2_LOWER, "the lower bound of Theorem 2"},
                {SEMILINEAR_LOWER, "the semilinear lower bound"},
                {REPAIR, "the repaired bound"}};
  for (size_t i = 0; i < COUNT(bounds); i++) {
    double ratio = linear.ratio[bounds[i].which];
    ok(ratio > 0 && ratio <= 1,
       "%s holds at every node of random linear problems on uneven steps "
       "(%.4f)",
       bounds[i].name, ratio);
  }
  ok(semilinear.ratio[REPAIR] > 0 && semilinear.ratio[REPAIR] <= 1,
     "the repaired bound holds on random semilinear ones (%.4f)",
     semilinear.ratio[REPAIR]);
  return done_testing();
}

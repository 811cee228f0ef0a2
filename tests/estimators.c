/* The reconstructions, the estimators, and the inequalities that are true. */
#include "scalar.h"
#include "study/audit.h"
#include <gsl/gsl_rng.h>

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

/* Two cells of width 1 leave one unknown, whose eigenvalue is 2 D. */
static struct example one_mode(double lambda, double (*u)(double, double)) {
  return (struct example){.right = 2, .M = 2, .diffusion = lambda / 2, .u = u};
}

static double ramp(double x, double t) { return x * t; }
static double f_ramp(double x, double t) { return x * (1 + t); }

static void counterexample(void) {
  struct example e = one_mode(1, ramp);
  e.f = f_ramp;
  struct audit a = {heat_alloc(&e), .theta = 0.1};
  a.p->T = 150;
  audit_run(&a, 15000);
  ok(near(a.ratio[THEOREM2], 19.0 / 6, 5e-3),
     "for one mode the ratio in Theorem 2 tends to 19/6");
  ok(near(plain_row(a.p, 15000).E_T, 0.01 * 0.01 / 12, 1e-3),
     "and the error to lambda k^2 / 12");
  a = (struct audit){a.p, .theta = 0.1};
  a.p->T = 0.01;
  audit_run(&a, 10);
  ok(near(a.ratio[COROLLARY], 15 / (8 * 0.01), 0.03),
     "over a short time the corollary's ratio is 15 / (8 lambda T)");
  heat_free(a.p);
}

static double growing(double x, double t) { return x * exp(2 * t); }
static double feeding(double u) { return 3 * u; }

static void weight_is_needed(void) {
  struct example e = one_mode(1, growing);
  e.g = feeding;
  struct heat *p = heat_alloc(&e);
  struct audit bare = {p, 0.1, .L = 3}, weighted = {p, 0.1, .L = 3, .mu = 3};
  p->T = 3;
  audit_run(&bare, 100);
  audit_run(&weighted, 100);
  ok(weighted.ratio[SEMILINEAR] < weighted.ratio[SEMILINEAR_PRINTED],
     "for mu > 0 the restored weight enlarges the right side");
  ok(bare.ratio[REPAIR] > 1 && weighted.ratio[REPAIR] <= 1,
     "for a growing solution the repaired bound needs its weight, and holds "
     "with it");
  heat_free(p);
}

/* A random problem on (0, 1): each mode of u oscillates in its own way, and the
 * reaction has a slope of at most `slope`. */
enum { MODES = 5 };
static struct {
  struct heat *p;
  double size[MODES], omega[MODES], phase[MODES], slope;
} drawn;

/* alpha u + beta (u_t + A u) */
static double modes(double x, double t, double alpha, double beta) {
  double sum = 0;
  for (size_t j = 0; j < drawn.p->n; j++) {
    double angle = drawn.omega[j] * t + drawn.phase[j];
    double left = drawn.omega[j] * cos(angle) + drawn.p->lambda[j] * sin(angle);
    sum += drawn.size[j] * sin((double)(j + 1) * PI * x) *
           (alpha * sin(angle) + beta * left);
  }
  return sum;
}
static double zero(double x, double t) { return 0 * x * t; }
static double random_u(double x, double t) { return modes(x, t, 1, 0); }
static double random_g(double u) { return drawn.slope * sin(u) - u * u * u; }
static double random_f(double x, double t) {
  const struct example *e = drawn.p->example;
  return modes(x, t, 0, 1) - (e->g ? e->g(random_u(x, t)) : 0);
}

static struct heat *draw(struct example *e, gsl_rng *rng, bool linear) {
  *e = (struct example){.right = 1, .u = zero, .f = random_f};
  e->M = 2 + gsl_rng_uniform_int(rng, MODES);
  e->diffusion = pow(10, 4 * gsl_rng_uniform(rng) - 2);
  e->g = linear ? NULL : random_g;
  drawn.slope = linear ? 0 : 2 * gsl_rng_uniform(rng);
  for (size_t j = 0; j < MODES; j++) {
    drawn.size[j] = 0.3 * gsl_rng_uniform(rng);
    drawn.omega[j] = 10 * pow(gsl_rng_uniform(rng), 3);
    drawn.phase[j] = 2 * PI * gsl_rng_uniform(rng);
  }
  drawn.p = heat_alloc(e);
  e->u = random_u;
  plain_grid(drawn.p);
  return drawn.p;
}

/* The article's own formula for U-hat, which does not mention U^n, at c:
 * U^(n-1) + c k phi_1 (B^(n-1/2) - A U^(n-1)) - k c (1 - c) bubble. */
static double hat_minus_U(struct estimator *e, double c) {
  vector v = {0}, hat = {0};
  REQUIRE(!e->A->backend->apply(e->A, e->step.U0, v));
  SUM(e->A->n, v, {1, e->step.B_half}, {-1, v});
  REQUIRE(!apply_phi_1(e, v, hat) && !find_residuals(e, c));
  SUM(e->A->n, hat, {1, e->step.U0}, {c * e->k, hat},
      {-e->k * c * (1 - c), e->bubble});
  return distance(e->A, hat, e->U);
}

/* Carries the integral of exp(-(t - s) A) w(s) over the step in hand, with the
 * w of the theorem on the error at the nodes. */
static void integrate_w(struct heat *p, double *integral) {
  struct estimator *e = &p->estimator;
  for (size_t j = 0; j < p->n; j++) integral[j] *= exp(-e->k * p->lambda[j]);
  for (size_t q = 0; q < AUDIT_POINTS; q++) {
    double weight = 0, c = audit_point(q, &weight);
    REQUIRE(!find_residuals(e, c));
    for (size_t j = 0; j < p->n; j++) {
      double x = e->k * p->lambda[j], phi = expmid_phi(1, -x);
      double w = x * c * (1 - c) * e->bubble[j] + phi * e->R_b[j] +
                 (phi - 1) * e->R[j];
      integral[j] += e->k * weight * exp(-(1 - c) * x) * w;
    }
  }
}

struct worst {
  double ratio[INEQUALITIES], at_nodes, between, identity;
  size_t identities;
};

static void raise_to(double *worst, double x) {
  *worst = isnan(x) ? INFINITY : fmax(*worst, x);
}

/* In a stiff mode e follows R closely, and the audit's points may miss the top
 * of R by more than the bound has to spare. */
static void find_most_R(struct audit *a, struct chord step) {
  struct estimator *e = &a->p->estimator;
  REQUIRE(!prepare_step(e, step));
  for (int i = 0; i <= 100; i++) {
    REQUIRE(!find_residuals(e, i / 100.0));
    raise_to(&a->most_R, dot(e->A, e->R, e->R));
  }
}

static void audit_random(gsl_rng *rng, bool linear, struct worst *worst) {
  struct example example;
  struct heat *p = draw(&example, rng, linear);
  struct audit a = {p, .theta = 0.1, .mu = drawn.slope};
  struct chord step = {.U1 = p->initial};
  double longest = linear ? 0.5 : 0.1;
  vector integral = {0}, error = {0};
  for (size_t n = 0; n < 12; n++) {
    double k = longest * pow(0.05, gsl_rng_uniform(rng));
    step = plain_step(p, step.t1, step.t1 + k, step.U1);
    find_most_R(&a, step);
    audit_step(&a, step);
    for (size_t i = 0; i < INEQUALITIES; i++)
      raise_to(&worst->ratio[i], a.ratio[i]);
    raise_to(&worst->at_nodes,
             hat_minus_U(&p->estimator, 0) + hat_minus_U(&p->estimator, 1));
    raise_to(&worst->between, hat_minus_U(&p->estimator, 0.5));
    /* Twelve points cannot integrate a steeper exponential. */
    if (!linear || longest * p->lambda[p->n - 1] > 5) continue;
    integrate_w(p, integral);
    SUM(p->n, error, {1, a.u}, {-1, step.U1});
    raise_to(&worst->identity, distance(&p->A, error, integral));
    worst->identities += norm(&p->A, error) > 1e-5;
  }
  heat_free(p);
}

int main(void) {
  estimators_by_hand();
  counterexample();
  weight_is_needed();
  gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);
  struct worst linear = {0}, semilinear = {0};
  for (size_t i = 0; i < 500; i++) audit_random(rng, true, &linear);
  for (size_t i = 0; i < 100; i++) audit_random(rng, false, &semilinear);
  gsl_rng_free(rng);
  ok(fmax(linear.at_nodes, semilinear.at_nodes) < 1e-11 &&
         linear.between > 1e-4,
     "U-hat = U at the nodes, and not between them");
  ok(linear.identities > 1000 && linear.identity < 1e-12,
     "the error at a node is the integral of w (to %.0e, at %zu nodes)",
     linear.identity, linear.identities);
  static const struct {
    int which;
    const char *name;
  } bounds[] = {{MAXIMUM, "the bound in the maximum norm"},
                {THEOREM1, "Theorem 1"},
                {THEOREM2_LOWER, "the lower bound of Theorem 2"},
                {NODAL, "the bound by E_U + E_B + zeta_U"},
                {SEMILINEAR_LOWER, "the semilinear lower bound"},
                {REPAIR, "the repaired bound"}};
  for (size_t i = 0; i < COUNT(bounds); i++) {
    double ratio = linear.ratio[bounds[i].which];
    ok(ratio > 0 && ratio <= 1,
       "%s holds at every node of random linear problems on uneven steps "
       "(%.4f)",
       bounds[i].name, ratio);
  }
  ok(linear.ratio[NODAL] > sqrt(0.5),
     "the bound at the nodes would fail with 2 in the place of sqrt(2)");
  ok(semilinear.ratio[REPAIR] > 0 && semilinear.ratio[REPAIR] <= 1,
     "the repaired bound holds on random semilinear ones (%.4f)",
     semilinear.ratio[REPAIR]);
  return done_testing();
}

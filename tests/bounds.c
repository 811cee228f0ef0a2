/* How sharp the two-sided bounds are where data are rough, and what they take
 * in.  The random sweep, in examples.t, tests that they hold. */
#include "scalar.h"

enum { CELLS = 64 };

static int allen_cahn(double t, const double *u, double *b, void *params) {
  (void)t, (void)params;
  for (size_t i = 0; i < CELLS - 1; i++) b[i] = u[i] - u[i] * u[i] * u[i];
  return 0;
}

static int moving(double t, size_t count, const double *x, double *values,
                  void *params) {
  (void)params;
  for (size_t j = 0; j < count; j++) values[j] = sin(5 * t + x[3 * j]);
  return 0;
}

/* Five Gauss stages, on steps that shrink toward the rough start. */
static void find_truth(const expmid_problem *problem, double *u) {
  expmid_solver *s = NULL;
  REQUIRE(!expmid_solver_alloc(
      &s, problem, &(expmid_options){"gauss5", .no_bound = true}, NULL));
  for (int n = 1; n <= 1000; n++)
    REQUIRE(!expmid_solver_step(s, pow(n / 1000.0, 4)));
  REQUIRE(!expmid_solver_value(s, 1, u));
  expmid_solver_free(s);
}

static void encloses(const char *what, const expmid_problem *problem,
                     const double *u, expmid_options options) {
  expmid_solver *s = NULL;
  double U[CELLS];
  REQUIRE(!expmid_solver_alloc(&s, problem, &options, NULL) &&
          !expmid_solver_run(s, NULL, NULL) && !expmid_solver_value(s, 1, U));
  for (size_t i = 0; i < CELLS - 1; i++) U[i] -= u[i];
  const expmid_report *r = expmid_solver_report(s);
  double error = expmid_operator_norm(problem->A, U);
  ok(0.9 * error <= r->lower && r->lower <= error && error <= r->upper &&
         r->upper <= 1.1 * error,
     "%s, %zu steps of %s on %s: both bounds are within 10 %% (%.4f)", what,
     r->steps, r->method, expmid_operator_backend(problem->A),
     r->upper / error);
  expmid_solver_free(s);
}

static void sharpness(const char *what, double diffusion, bool walls_move) {
  double initial[CELLS], u[CELLS];
  for (size_t i = 0; i < CELLS; i++) initial[i] = i < CELLS / 3 ? -1 : 0.5;
  expmid_box box = {1, {0}, {1}, {CELLS}, .diffusion = diffusion};
  expmid_problem problem = {.B = allen_cahn,
                            .boundary = walls_move ? moving : NULL,
                            .initial = initial,
                            .end = 1};
  for (int backend = EXPMID_SPECTRAL; backend <= EXPMID_DENSE; backend++) {
    REQUIRE(
        !expmid_operator_box(&problem.A, &box, (expmid_backend)backend, NULL));
    if (backend == EXPMID_SPECTRAL) {
      find_truth(&problem, u);
      encloses(what, &problem, u, (expmid_options){.steps = 80});
      encloses("an unfinished iteration", &problem, u,
               (expmid_options){"gauss3", .steps = 10, .iteration_tol = 0.1});
    }
    encloses(what, &problem, u,
             (expmid_options){.steps = 10, .no_estimators = true});
    encloses(what, &problem, u, (expmid_options){"radau2", .steps = 5});
    expmid_operator_free(problem.A);
  }
}

static double wave(double t, double u, double a) { return a * u + cos(20 * t); }

/* With mu - lambda_1 = 0 and with 5, the same residual is weighed differently.
 */
static void gronwall(void) {
  for (int mu = 1; mu <= 6; mu += 5) {
    struct scalar p = {1, wave, mu, .end = 1};
    REQUIRE(!expmid_solver_run(scalar_begin(&p, (expmid_options){.steps = 50}),
                               NULL, NULL));
    const expmid_report *r = expmid_solver_report(p.solver);
    ok(near(r->mu, mu, 1e-6) && near(r->gronwall, exp(mu - 1), 1e-5),
       "a slope of %d is sampled, and gives Gronwall's factor e^%d", mu,
       mu - 1);
    scalar_end(&p);
  }
}

static int crossing(double t, const double *u, double *b, void *params) {
  (void)t, (void)params;
  b[0] = -10 * u[0];
  b[1] = 0;
  return 0;
}

/* No slope is positive, yet (B v, v) can be, in the norm of this M. */
static void full_mass_matrix(void) {
  double K[] = {0, 0, 0, 0}, M[] = {1, 0.9, 0.9, 1}, v[] = {1, -3};
  gsl_matrix_view k = gsl_matrix_view_array(K, 2, 2),
                  m = gsl_matrix_view_array(M, 2, 2);
  expmid_problem problem = {
      .B = crossing, .slope_bound = &(double){0}, .initial = v, .end = 0.1};
  expmid_solver *s = NULL;
  REQUIRE(!expmid_operator_dense(&problem.A, &k.matrix, &m.matrix, EXPMID_AUTO,
                                 NULL));
  REQUIRE(!expmid_solver_alloc(&s, &problem, NULL, NULL) &&
          !expmid_solver_run(s, NULL, NULL));
  double sharpest = 5 * (1 / sqrt(1 - 0.81) - 1);
  ok(expmid_solver_report(s)->mu >= sharpest,
     "with a full mass matrix mu exceeds every slope, as it must");
  expmid_solver_free(s);
  expmid_operator_free(problem.A);
}

/* Narrow enough that at first only the finer quadrature sees it. */
static double spike(double t, double u, double at) {
  (void)u;
  return exp(-pow((t - at) / 0.003, 2));
}

static void pulses(void) {
  bool found = true;
  for (int i = 0; i < 60; i++) {
    struct scalar p = {0, spike, 0.1 + 0.0133 * i, .end = 1, .linear = true};
    found &= fabs(scalar_solve(p, (expmid_options){.tol = 1e-9}, 1) -
                  0.003 * sqrt(acos(-1))) <= 1e-9;
  }
  ok(found, "a narrow pulse is found wherever it lies");
}

static double growth(double t, double u, double a) {
  (void)t;
  return a * u;
}

/* u = 1 is at rest: unstable until t = 1, and very stable after. */
static double unstable_rest(double t, double u, double a) {
  return (t < 1 ? a : -10 * a) * (u - 1);
}

static void extremes(void) {
  struct scalar p = {0, growth, 10, 1e-200, .end = 1};
  REQUIRE(!expmid_solver_run(scalar_begin(&p, (expmid_options){.steps = 50}),
                             NULL, NULL));
  const expmid_report *r = expmid_solver_report(p.solver);
  double error = fabs(scalar_value(&p, 1) - 1e-200 * exp(10));
  ok(r->lower <= error && error <= r->upper && r->upper < 1.1 * error,
     "an error too small to square is enclosed");
  scalar_end(&p);

  p = (struct scalar){0, unstable_rest, 900, 1, .end = 9};
  expmid_solver *s = scalar_begin(&p, (expmid_options){.no_estimators = true});
  REQUIRE(!expmid_solver_step(s, 1) && !expmid_solver_step(s, 9));
  ok(expmid_solver_report(s)->upper == INFINITY,
     "a bound that has overflowed stays infinite");
  scalar_end(&p);
}

int main(void) {
  sharpness("a jump in the initial value", 0.01, false);
  sharpness("moving boundary values", 1, true);
  gronwall();
  full_mass_matrix();
  pulses();
  extremes();
  return done_testing();
}

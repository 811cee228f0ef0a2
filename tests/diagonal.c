/* The flow of single modes, its round-off and its gap, against a series in
 * long double whose terms all have one sign. */
#include "operator/backends.h"
#include "tap.h"
#include <gsl/gsl_integration.h>

/* The integral of e^(-x (c - b)) b^j / j! over b from 0 to c. */
static long double response(size_t j, long double x, long double c) {
  long double y = x * c, lead = powl(c, (long double)j + 1), sum = 0;
  for (size_t m = 2; m <= j; m++) lead /= (long double)m;
  if (y > 100) {
    long double term = 1 / y;
    for (size_t m = 0; m <= j; term *= -(long double)(j - m++) / y) sum += term;
    return lead * sum;
  }
  long double term = 1;
  for (size_t m = 0; fabsl(term) > 1e-24L * sum; term *= y / (long double)++m)
    sum += term / (long double)(j + m + 1);
  return lead * expl(-y) * sum;
}

struct mode {
  double x, start, p[STAGES];
  size_t s;
};

static long double truth(const struct mode *m, long double c) {
  long double z = m->start * expl(-c * m->x);
  for (size_t j = 0; j < m->s; j++) z += m->p[j] * response(j, m->x, c);
  return z;
}

static long double true_gap(const struct mode *m, const double *c, size_t q) {
  long double at_nodes[MOST_TIMES], gap = 0;
  for (size_t i = 0; i < q; i++) at_nodes[i] = truth(m, c[i]);
  for (int sample = 0; sample <= 40; sample++) {
    long double b = sample / 40.0L, error = truth(m, b);
    for (size_t i = 0; i < q; i++) {
      long double term = at_nodes[i];
      for (size_t j = 0; j < q; j++)
        if (j != i) term *= (b - c[j]) / ((long double)c[i] - c[j]);
      error -= term;
    }
    gap = fmaxl(gap, fabsl(error));
  }
  return gap;
}

/* The largest ratios of the error to its model, of the true gap to the reported
 * one, and of that to the true one with the round-off allowed for. */
struct ratios {
  double rounding, gap, excess;
};

static void widen(double *most, long double ratio) {
  if (!(ratio <= *most)) *most = isnan(ratio) ? INFINITY : (double)ratio;
}

/* The step is 1/4.  For an odd q, kappa supplies half of a positive x;
 * otherwise the mode shares its block with slow ones, those of the padding. */
static void try_mode(const struct mode *m, size_t q, struct ratios *r) {
  struct pool pool = {0};
  double *start = pool_vector(&pool, 1), *p[STAGES], *z[MOST_TIMES];
  double c[MOST_TIMES], weight = 0, kappa = q % 2 ? fmax(0, 2 * m->x) : 0;
  expmid_operator A = {.n = 1, .lambda = pool_vector(&pool, 1)};
  pool_vectors(&pool, 1, m->s, p);
  pool_vectors(&pool, 1, q + 1, z);
  gsl_integration_glfixed_table *rule = gsl_integration_glfixed_table_alloc(q);
  REQUIRE(rule && !pool.failed);
  for (size_t i = 0; i < q; i++)
    gsl_integration_glfixed_point(0, 1, i, &c[i], &weight, rule);
  c[q] = 1;
  A.lambda[0] = 4 * m->x - kappa;
  start[0] = m->start;
  for (size_t j = 0; j < m->s; j++) p[j][0] = 4 * m->p[j];
  struct flow f = {0.25, start, m->s, p, q + 1, c, z, 0, &kappa, .fitted = q};
  REQUIRE(!diagonal_flow(&A, &f));
  for (size_t i = 0; i <= q; i++)
    widen(&r->rounding, fabsl(z[i][0] - truth(m, c[i])) / f.rounding);
  long double gap = true_gap(m, c, q);
  widen(&r->gap, gap / f.gap);
  widen(&r->excess, f.gap / (gap + 7 * f.rounding));
  gsl_integration_glfixed_table_free(rule);
  pool_free(&pool);
}

static struct ratios try_many(double from, double to, double size) {
  struct ratios r = {0};
  enum { TRIALS = 400 };
  for (size_t i = 0; i < TRIALS; i++) {
    double t = (double)i, growth = pow(10, sin(7 * t) + 0.5);
    struct mode m = {from * pow(to / from, t / (TRIALS - 1)),
                     i % 3 ? size * cos(t * t) : 0, .s = 1 + i % STAGES};
    for (size_t j = 0; j < m.s; j++)
      m.p[j] = size * pow(growth, (double)j) * cos(t * (t + (double)j + 1));
    try_mode(&m, m.s + 1 + i / STAGES % 2, &r);
  }
  return r;
}

static void test_decay(void) {
  static double start[3 * LANES], lambda[3 * LANES], z[3 * LANES];
  for (size_t l = 0; l < LANES; l++) {
    start[l] = 1;
    lambda[l] = 300 + (double)l;
  }
  expmid_operator A = {.n = LANES, .lambda = lambda, .lambda_1 = lambda[0]};
  struct flow f = {1, start, .count = 1, &(double){1}, &(double *){z}};
  REQUIRE(!diagonal_flow(&A, &f));
  ok(near(z[0], exp(-300), 4 * DBL_EPSILON),
     "a solution that merely decays keeps its relative accuracy");
}

int main(void) {
  static const struct {
    const char *what;
    double from, to, size;
  } cases[] = {
      {"slow modes", 1e-9, 0.999, 1},   {"modes near the switch", 0.9, 1.5, 1},
      {"stiff modes", 1, 1e9, 1},       {"growing modes", -1e-9, -0.99, 1},
      {"tiny data", 0.01, 1e3, 1e-200}, {"huge data", 0.01, 1e3, 1e200}};
  for (size_t i = 0; i < COUNT(cases); i++) {
    struct ratios r = try_many(cases[i].from, cases[i].to, cases[i].size);
    ok(r.rounding <= 1 && r.rounding > 0.02,
       "%s: round-off reaches %.2f of its model", cases[i].what, r.rounding);
    ok(r.gap <= 1 && r.excess <= (cases[i].from < 0 ? 3 : 1.001),
       "%s: the gap is a bound, within a factor of %.3f", cases[i].what,
       r.excess);
  }
  test_decay();
  return done_testing();
}

/* Enclosures hold every sampled value, and are tight where that matters.  An
 * argument gives the number of random formulas for each operation. */
#include "formula.h"
#include "formula/tree.h"
#include <complex.h>

enum { POINTS = 12, SAMPLES = 12, SPECIES = 2, NODES = 4096 };
typedef long double complex number;

/* An entire function is its Taylor series. */
static number complex_erf(number z) {
  enum { TERMS = 90, TRUSTED = 3 };
  number term = z, sum = 0;
  for (int k = 0; k < TERMS; k++) {
    sum += term / (2 * k + 1);
    term *= -z * z / (k + 1);
  }
  return cabsl(z) < TRUSTED ? sum / sqrtl(atanl(1)) : NAN;
}

static number complex_power(number a, number b) {
  bool whole = cimagl(b) == 0 && creall(b) == rintl(creall(b));
  if (!whole || creall(a) > 0) return cpowl(a, b);
  return cpowl(-a, b) * powl(-1, creall(b));
}

/* An operation at complex z, on the branch that it takes at real x. */
static number continued(const struct node *node, const number *z,
                        const double *x, double real) {
  static number (*const library[])(number) = {
      [SQRT] = csqrtl,    [EXP] = cexpl,     [LOG] = clogl,
      [SIN] = csinl,      [COS] = ccosl,     [TAN] = ctanl,
      [ASIN] = casinl,    [ACOS] = cacosl,   [ATAN] = catanl,
      [SINH] = csinhl,    [COSH] = ccoshl,   [TANH] = ctanhl,
      [ASINH] = casinhl,  [ACOSH] = cacoshl, [ATANH] = catanhl,
      [ERF] = complex_erf};
  const size_t *o = node->operand;
  number a = z[o[0]], b = z[o[1]], from = x[o[1]] + I * x[o[0]];
  if (is_data(node) || is_step(node->operation)) return real;
  if (node->operation == ABS) b = -a;
  /* At a tie either branch may be the one that was continued. */
  if (is_choice(node->operation) && node->operation != IF && a != b &&
      x[o[0]] == (node->operation == ABS ? 0 : x[o[1]]))
    return NAN;
  if (is_choice(node->operation)) return x[o[2]] != 0 ? b : a;
  if (isnan(creall(a + b))) return NAN;
  switch (node->operation) {
  case NEGATE: return -a;
  case ADD: return a + b;
  case SUBTRACT: return a - b;
  case MULTIPLY: return a * b;
  case DIVIDE: return a / b;
  case WHOLE_POWER: return complex_power(a, node->number);
  case POWER: return complex_power(a, b);
  case ATAN2:
    return real +
           (clogl((b + I * a) / from) - clogl((b - I * a) / conjl(from))) /
               (2 * I);
  case LOG2: return clogl(a) / logl(2);
  case LOG10: return clogl(a) / logl(10);
  case SECH: return 1 / ccoshl(a);
  case ERFC: return 1 - complex_erf(a);
  default: REQUIRE(library[node->operation]);
  }
  return library[node->operation](a);
}

static void real_values(const struct formula *f, const double *variables,
                        double *x) {
  REQUIRE(f->count <= NODES);
  x[ZERO] = 0;
  for (size_t j = ONE; j <= f->result; j++) {
    const struct node *node = &f->nodes[j];
    const size_t *o = node->operand;
    x[j] = node->operation == VARIABLE
               ? variables[(size_t)node->number]
               : node_value(node, x[o[0]], x[o[1]], x[o[2]]);
  }
}

/* The value at complex variables, or NaN if a part that counts is singular. */
static number complex_value(const struct formula *f, const double *real,
                            const number *variables) {
  static number z[NODES];
  static double x[NODES];
  real_values(f, real, x);
  for (size_t j = 0; j <= f->result; j++) {
    const struct node *node = &f->nodes[j];
    const size_t *o = node->operand;
    z[j] = node->operation == VARIABLE ? variables[(size_t)node->number]
                                       : continued(node, z, x, x[j]);
    if (!isfinite(x[j]) || isnan(creall(z[o[2]])) ||
        (is_step(node->operation) && isnan(creall(z[o[1]]))))
      z[j] = NAN;
  }
  return z[f->result];
}

/* A formula, and a box and discs around a centre at each point. */
struct trial {
  char text[TEXT];
  struct formula f;
  struct field *field;
  double x[POINTS], t, t_reach, t_radius;
  double centre[SPECIES][POINTS], reach[SPECIES][POINTS],
      radius[SPECIES][POINTS];
  double lo[SPECIES][POINTS], hi[SPECIES][POINTS];
};
#define TABLE(v) ((const double *[]){(v)[0], (v)[1]})
#define OUTPUTS(v) ((double *[]){(v)[0], (v)[1]})

/* Round numbers put kinks and poles at the ends and centres of the ranges.  All
 * have few bits, so that centre + reach is exact. */
static double any_centre(void) {
  return below(3) ? ldexp(floor(8192 * uniform()) - 3072, -11 + 3 * !below(6))
                  : ((double)below(7) - 2) / 2;
}

static double any_reach(void) {
  return below(8) ? ldexp(1 + (double)below(3), -(int)below(9)) : 0;
}

static void draw(struct trial *r) {
  r->t = any_centre();
  r->t_reach = any_reach();
  r->t_radius = r->t_reach * (1 + 3 * uniform());
  for (size_t i = 0; i < POINTS; i++) {
    r->x[i] = any_centre();
    for (size_t s = 0; s < SPECIES; s++) {
      double c = r->centre[s][i] = any_centre(),
             reach = r->reach[s][i] = any_reach();
      r->radius[s][i] = reach * (1 + 3 * uniform());
      r->lo[s][i] = c - reach;
      r->hi[s][i] = c + reach;
    }
  }
  r->f = parsed(r->text);
  r->field = field_of(r->text, POINTS, r->x);
}

static double inside(double centre, double reach) {
  return centre + reach * (below(3) ? 2 * uniform() - 1 : (double)below(3) - 1);
}

/* The greatest modulus is on the circle. */
static number around(double centre, double radius) {
  return centre +
         radius * (1 - DBL_EPSILON) *
             cexpl(I * PI * (below(4) ? 2 * uniform() : (double)below(2)));
}

static void draw_state(const struct trial *r, double u[SPECIES][POINTS]) {
  for (size_t s = 0; s < SPECIES; s++)
    for (size_t i = 0; i < POINTS; i++)
      u[s][i] = inside(r->centre[s][i], r->reach[s][i]);
}

static struct field_region region_of(const struct trial *r,
                                     const double **ends) {
  for (size_t s = 0; s < SPECIES; s++)
    ends[s] = r->lo[s], ends[SPECIES + s] = r->hi[s];
  return (struct field_region){r->t - r->t_reach, r->t + r->t_reach, ends,
                               ends + SPECIES};
}

/* How many samples met a finite enclosure, and how many lay outside one. */
struct tally {
  size_t finite, wrong;
};

static void count(struct tally *tally, const struct trial *r, size_t i,
                  bool finite, bool holds) {
  enum { SHOWN = 3 };
  tally->finite += finite;
  if (!holds && tally->wrong++ < SHOWN)
    printf("# %s at x = %g, t = %g +- %g, u = %g +- %g, w = %g +- %g\n",
           r->text, r->x[i], r->t, r->t_reach, r->centre[0][i], r->reach[0][i],
           r->centre[1][i], r->reach[1][i]);
}

/* Whether the way to the value meets a division by 0, an overflow, an underflow
 * or a constant that is NaN. */
static bool singular(const struct trial *r, size_t i, double t,
                     double u[SPECIES][POINTS]) {
  static const double tiny = 1e-100; /* a derivative of it may underflow */
  double x[NODES];
  real_values(&r->f, (double[]){r->x[i], 0, 0, t, u[0][i], u[1][i]}, x);
  for (size_t j = 0; j <= r->f.result; j++)
    if (isinf(x[j]) || (fabs(x[j]) > DBL_TRUE_MIN && fabs(x[j]) < tiny) ||
        (isnan(x[j]) && is_data(&r->f.nodes[j])) ||
        (r->f.nodes[j].operation == DIVIDE && x[r->f.nodes[j].operand[1]] == 0))
      return true;
  return isnan(x[r->f.result]);
}

static void try_ranges(const struct trial *r, struct tally *tally) {
  const double *ends[2 * SPECIES];
  double lo[POINTS], hi[POINTS], u[SPECIES][POINTS], y[POINTS];
  field_range(r->field, region_of(r, ends), NULL, lo, hi);
  for (int sample = 0; sample < SAMPLES; sample++) {
    draw_state(r, u);
    double t = inside(r->t, r->t_reach);
    field_values(r->field, t, TABLE(u), y);
    for (size_t i = 0; i < POINTS; i++)
      if (!singular(r, i, t, u))
        count(tally, r, i, isfinite(hi[i] - lo[i]),
              lo[i] <= y[i] && y[i] <= hi[i]);
  }
}

/* The ranges at two single states say how far rounding blurs the difference. */
static void try_slopes(const struct trial *r, struct tally *tally) {
  const double *ends[2 * SPECIES];
  double J[2][SPECIES][POINTS], u[2][SPECIES][POINTS], lo[2][POINTS],
      hi[2][POINTS];
  field_slope_range(r->field, region_of(r, ends), SPECIES, OUTPUTS(J[0]),
                    OUTPUTS(J[1]));
  for (int sample = 0; sample < SAMPLES; sample++) {
    double t = inside(r->t, r->t_reach);
    for (size_t k = 0; k < 2; k++) {
      draw_state(r, u[k]);
      field_range(r->field,
                  (struct field_region){t, t, TABLE(u[k]), TABLE(u[k])}, NULL,
                  lo[k], hi[k]);
    }
    for (size_t i = 0; i < POINTS; i++) {
      long double least = -DBL_MIN, most = DBL_MIN; /* for underflow */
      for (size_t s = 0; s < SPECIES; s++) {
        long double d = (long double)u[0][s][i] - u[1][s][i];
        least += d == 0 ? 0 : d * J[d < 0][s][i];
        most += d == 0 ? 0 : d * J[d > 0][s][i];
      }
      if (!singular(r, i, t, u[0]) && !singular(r, i, t, u[1]))
        count(tally, r, i, isfinite(most) && most - least > 2 * DBL_MIN,
              least <= (long double)hi[0][i] - lo[1][i] &&
                  (long double)lo[0][i] - hi[1][i] <= most);
    }
  }
}

static void try_discs(const struct trial *r, struct tally *tally) {
  /* The error of the reference, where a large part cancels. */
  static const long double reference = 1e4L * LDBL_EPSILON;
  double c[POINTS], R[POINTS];
  field_disc(r->field,
             &(struct field_discs){r->t, r->t_reach, r->t_radius,
                                   TABLE(r->centre), TABLE(r->reach),
                                   TABLE(r->radius)},
             c, R);
  for (size_t i = 0; i < POINTS; i++)
    for (int sample = 0; sample < SAMPLES && R[i] != INFINITY; sample++) {
      double x[U + SPECIES] = {[X] = r->x[i], [T] = inside(r->t, r->t_reach)};
      number z[U + SPECIES] = {[X] = r->x[i], [T] = around(r->t, r->t_radius)};
      for (size_t s = 0; s < SPECIES; s++) {
        x[U + s] = inside(r->centre[s][i], r->reach[s][i]);
        z[U + s] = around(r->centre[s][i], r->radius[s][i]);
      }
      number y = complex_value(&r->f, x, z);
      if (isfinite(creall(y) + cimagl(y)))
        count(tally, r, i, true,
              cabsl(y - c[i]) <= R[i] + reference * (1 + cabsl(y)));
    }
}

static void soundness(size_t formulas) {
  static const struct {
    const char *name;
    void (*run)(const struct trial *, struct tally *);
  } kinds[] = {{"ranges hold the values", try_ranges},
               {"slope ranges hold the difference quotients", try_slopes},
               {"discs hold the complex values", try_discs}};
  enum { DEEPEST = 6 };
  struct tally tally[COUNT(kinds)] = {{0}};
  bool every = true;
  for (size_t o = 0; o < COUNT(operations); o++) {
    size_t discs = tally[2].finite;
    for (size_t k = 0; k < formulas; k++) {
      struct trial r;
      random_formula(r.text, operations[o], k % 2 ? below(DEEPEST) : 0);
      draw(&r);
      for (size_t kind = 0; kind < COUNT(kinds); kind++)
        kinds[kind].run(&r, &tally[kind]);
      field_free(r.field);
      formula_free(&r.f);
    }
    every &= tally[2].finite > discs;
  }
  for (size_t kind = 0; kind < COUNT(kinds); kind++)
    ok(!tally[kind].wrong && tally[kind].finite > formulas,
       "%s (%zu samples within finite bounds)", kinds[kind].name,
       tally[kind].finite);
  ok(every, "every operation has finite discs");
}

static struct interval enclosed(const char *text, bool slope, double t0,
                                double t1, double lo, double hi) {
  struct field *field = field_of(text, 1, NULL);
  struct field_region in = {t0, t1, (const double *[]){&lo},
                            (const double *[]){&hi}};
  struct interval y;
  if (slope)
    field_slope_range(field, in, 1, (double *[]){&y.lo}, (double *[]){&y.hi});
  else
    field_range(field, in, NULL, &y.lo, &y.hi);
  field_free(field);
  return y;
}

static bool is(double got, double want) {
  return got == want || (isfinite(want) && near(got, want, 1e-13));
}

static void tight_intervals(void) {
  const struct {
    bool slope;
    const char *text;
    double from, to, lo, hi; /* of both t and u, and of the result */
  } cases[] = {{false, "u^4", -1, 2, 0, 16},
               {false, "u*u", -2, 1, 0, 4},
               {false, "sin(u)", 0, 4, sin(4), 1},
               {false, "cos(t)", 1, 2, cos(2), cos(1)},
               {false, "1/u", -1, 1, -INFINITY, INFINITY},
               {false, "t*t - t > 2", 2.000001, 9, 1, 1},
               {false, "t - floor(t) < 0.1", 3.10001, 3.99999, 0, 0},
               {false, "sqrt(1 - t) < 2", 0.5, 1.5, 0, 1},
               {false, "t > 0 ? u : sqrt(-1 - x)", 1, 2, 1, 2},
               {true, "u - u^3", -1, 2, -11, 1},
               {true, "u > 0.5 ? -1 : -0.1", 0, 1, -INFINITY, 0},
               {true, "u > 0.5", 0, 1, 0, INFINITY},
               {true, "u > 0.5", 0.6, 1, 0, 0},
               {true, "-sign(u)", -1, 1, -INFINITY, 0},
               {true, "-sqrt(max(u, 0))", -1, 1, -INFINITY, 0},
               {true, "-u^1.5", -1, 4, -3, 0},
               {true, "-u*abs(u)", -1, 1, -2, 1},
               {true, "u*log(u)", -1, 1, log(DBL_TRUE_MIN), 1},
               {true, "3*u*log(u/2)", 0, 2, 3 * log(DBL_TRUE_MIN), 3},
               {true, "t > 0.5 ? u : 2*u + 7", 0, 1, 1, 2},
               {true, "u > 0.3 ? u - 0.3 : 0", 0, 1, 0, 1},
               {true, "5*(u > 0.3)*(u - 0.3)", 0, 1, 0, 5},
               {true, "u < 0 ? 0 : u < 1 ? u : 1", -1, 0.5, 0, 1},
               {true, "u > 0 && t < 9 ? -u : 0", -1, 1, -1, 0},
               {true, "u >= 0 ? sign(u) : 0", -1, 1, -INFINITY, INFINITY},
               {true, "tan(u)", 1, 2, -INFINITY, INFINITY}};
  for (size_t i = 0; i < COUNT(cases); i++) {
    double from = cases[i].from, to = cases[i].to;
    struct interval y =
        enclosed(cases[i].text, cases[i].slope, from, to, from, to);
    ok(is(y.lo, cases[i].lo) && is(y.hi, cases[i].hi),
       "the %s of %s on [%g, %g] is [%g, %g]",
       cases[i].slope ? "slope" : "range", cases[i].text, from, to, y.lo, y.hi);
  }
  struct interval lost = enclosed("(1 + u) - 1", false, 0, 0, 1e-20, 1e-20),
                  third = enclosed("u/3", false, 0, 0, 1, 1);
  ok(lost.lo <= 1e-20 && lost.hi >= 1e-20 && fma(3, third.lo, -1) < 0 &&
         fma(3, third.hi, -1) > 0,
     "ranges allow for rounding");
}

/* The radius lies between a true half-width and a little more. */
static void tight_discs(void) {
  const struct {
    const char *text;
    double c, reach, r, least, most;
  } cases[] = {{"exp(u)", 0, 1, 2, sinh(2), expm1(2)},
               {"1/u", 2, 0.5, 1, 1. / 3, 1. / 3},
               {"u^3", 1, 1, 1, 4, 7},
               {"sin(t)", 0, 1, 3, sinh(3), sinh(3)},
               {"tanh(u)", 0, 0.5, 1, tan(1), tan(1)},
               {"sqrt(u)", 1, 0.5, 0.75, 0.4, 0.5},
               {"exp(-((t - 0.3)/1e-6)^2)", 0.1, 0.05, 0.11, 0, 0},
               {"u*tanh(1e9*t)*sech(1e9*t)", 1, 0.5, 0.9, 0, 0},
               {"tanh(1e300*t)", -1, 0.5, 0.9, 0, 0},
               {"erfc(1e6*t)", 1, 0.5, 0.7, 0, 0},
               {"abs(u) + (t > 0)", 1, 0.5, 5, 5, 5},
               {"(t > 9)*abs(u)", 0, 1, 2, 0, 0},
               {"abs(u)", 1, 2, 2, INFINITY, INFINITY},
               {"1/(1 + u^2)", 0, 0.5, 1, INFINITY, INFINITY}};
  for (size_t i = 0; i < COUNT(cases); i++) {
    struct field *field = field_of(cases[i].text, 1, NULL);
    const double *c = &cases[i].c, *reach = &cases[i].reach, *r = &cases[i].r;
    double R = 0;
    field_disc(field, &(struct field_discs){*c, *reach, *r, &c, &reach, &r},
               NULL, &R);
    ok(R >= cases[i].least && R <= cases[i].most + 1e-12,
       "%s on the disc (%g, %g) has the radius %g", cases[i].text, *c, *r, R);
    field_free(field);
  }
}

int main(int argc, char **argv) {
  rng = gsl_rng_alloc(gsl_rng_mt19937);
  soundness(argc > 1 ? strtoul(argv[1], NULL, 10) : 120);
  tight_intervals();
  tight_discs();
  gsl_rng_free(rng);
  return done_testing();
}

/* The bounds against the truth, on many random problems. */
#include "study/random.h"
#include "study/study.h"
#include <gsl/gsl_sort.h>

enum { MOST_NODES = 4096 };

static const char *const groups[] = {"all",
                                     "linear",
                                     "manufactured",
                                     "semilinear",
                                     "spectral",
                                     "lanczos",
                                     "rational",
                                     "dense",
                                     "stiffness below 1e4",
                                     "stiffness 1e4 to 1e7",
                                     "stiffness above 1e7",
                                     "to a tolerance",
                                     "given steps",
                                     "given steps and midpoint"};
enum {
  OF_KIND = 1,
  OF_BACKEND = 4,
  OF_STIFFNESS = 8,
  BY_TOL = 11,
  BY_STEPS,
  MIDPOINT
};

struct nodes {
  size_t count;
  double t[MOST_NODES], lower[MOST_NODES], upper[MOST_NODES];
  double U[MOST_NODES][SMALL_N], u[MOST_NODES][SMALL_N],
      rough[MOST_NODES][SMALL_N];
};

struct outcome {
  unsigned groups; /* a bit for each that it belongs to */
  bool refused;
  size_t nodes, broken;
  double ratio; /* upper over true at the end; NaN if the truth is too rough */
};

/* Of a very long run, the first nodes and the last are kept. */
static int record(expmid_solver *s, void *params) {
  struct nodes *nodes = params;
  const expmid_report *r = expmid_solver_report(s);
  nodes->count = r->steps < MOST_NODES ? r->steps : MOST_NODES;
  if (r->steps == 0) return GSL_SUCCESS;
  size_t i = nodes->count - 1;
  nodes->t[i] = r->t;
  nodes->lower[i] = r->lower;
  nodes->upper[i] = r->upper;
  return expmid_solver_value(s, r->t, nodes->U[i]);
}

static int step_unevenly(expmid_solver *s, const expmid_problem *p,
                         size_t steps, double salt, struct nodes *nodes) {
  for (size_t i = 1; i <= steps; i++) {
    TRY(expmid_solver_step(s, uneven_node(p, i, steps, salt)));
    TRY(record(s, nodes));
  }
  return GSL_SUCCESS;
}

/* A third each: to a tolerance, in equal steps, and in uneven steps, which take
 * no notice of the break.  One method in eleven has random nodes.  The only
 * failure allowed is to refuse a tolerance. */
static int solve(const struct random_problem *p, gsl_rng *rng,
                 struct nodes *nodes, double *tol, unsigned *in) {
  size_t method = gsl_rng_uniform_int(rng, METHODS + 1),
         mode = gsl_rng_uniform_int(rng, 3);
  size_t steps = 3 + gsl_rng_uniform_int(rng, 14);
  double c[3];
  for (size_t i = 0; i < 3; i++)
    c[i] = ((double)i + 0.1 + 0.9 * gsl_rng_uniform(rng)) / 3;
  const char *name = method < METHODS ? methods[method] : NULL;
  expmid_options options = {name, name ? NULL : c, 3, .no_estimators = true};
  if (mode == 0)
    *tol = options.tol =
        log_uniform(rng, pow(10, -2 - 0.7 * (double)(method % METHODS)), 1e-2) *
        (method ? 1 : 5);
  else
    options.steps = steps;
  *in |= 1U << (mode == 0 ? BY_TOL : BY_STEPS) |
         (mode > 0 && method == 1 ? 1U << MIDPOINT : 0);
  expmid_solver *s = NULL;
  MUST(expmid_solver_alloc(&s, &p->problem, &options, NULL));
  int status = mode == 2 ? step_unevenly(s, &p->problem, steps, c[0], nodes)
                         : expmid_solver_run(s, record, nodes);
  if (status != GSL_ETOL || mode > 0) MUST(status);
  expmid_solver_free(s);
  return status;
}

/* The truth has an error of its own: round-off in the closed form, and for
 * odeiv2 the distance to a rougher run, and at least 100 times its tolerance.
 * A bound is broken if that cannot explain it. */
static void judge(const struct random_problem *p, struct nodes *nodes,
                  double tol, struct outcome *o) {
  bool closed = p->kind != SEMILINEAR_PROPER;
  double doubt = 100 * 1e-13;
  if (!closed) MUST(integrate(p, 1e-13, nodes->count, nodes->t, nodes->u));
  if (!closed) MUST(integrate(p, 1e-11, nodes->count, nodes->t, nodes->rough));
  for (size_t i = 0; i < nodes->count; i++) {
    if (closed) linear_solution(p, nodes->t[i], nodes->u[i]);
    double size = true_distance(p, nodes->u[i], (double[SMALL_N]){0});
    doubt = closed
                ? 2 * DBL_EPSILON * size
                : fmax(doubt, true_distance(p, nodes->u[i], nodes->rough[i]));
    double error = true_distance(p, nodes->u[i], nodes->U[i]);
    o->broken += !(nodes->lower[i] <= error + doubt &&
                   error - doubt <= nodes->upper[i] && nodes->upper[i] <= tol);
    o->ratio = error > 100 * doubt ? nodes->upper[i] / error : NAN;
  }
  o->nodes = nodes->count;
}

static struct outcome try_problem(size_t index, gsl_rng *rng,
                                  struct nodes *nodes) {
  struct random_problem p;
  double tol = INFINITY;
  gsl_rng_set(rng, 1 + index);
  int kind = (int)(index % KINDS), backend = (int)(index / KINDS % 4);
  random_problem(&p, rng, (enum kind)kind,
                 (expmid_backend)(EXPMID_SPECTRAL + backend),
                 log_uniform(rng, 1, 1e10));
  int band = (p.stiffness >= 1e4) + (p.stiffness >= 1e7);
  struct outcome o = {1 | 1U << (OF_KIND + kind) |
                          1U << (OF_BACKEND + backend) |
                          1U << (OF_STIFFNESS + band),
                      .ratio = NAN};
  o.refused = solve(&p, rng, nodes, &tol, &o.groups) != GSL_SUCCESS;
  if (!o.refused) judge(&p, nodes, tol, &o);
  if (o.broken) (void)fprintf(stderr, "problem %zu breaks a bound\n", index);
  expmid_operator_free(p.problem.A);
  return o;
}

static void print_group(int group, size_t count, const struct outcome *outcomes,
                        double *ratios) {
  size_t problems = 0, refused = 0, nodes = 0, broken = 0, known = 0;
  for (const struct outcome *o = outcomes; o < outcomes + count; o++) {
    if (!(o->groups >> group & 1)) continue;
    problems++;
    refused += o->refused;
    nodes += o->nodes;
    broken += o->broken;
    if (!isnan(o->ratio)) ratios[known++] = o->ratio;
  }
  gsl_sort(ratios, 1, known);
  printf("%s,%zu,%zu,%zu,%zu,%zu,", groups[group], problems, refused, nodes,
         broken, known);
  ROW(ratios[0], ratios[known / 2], ratios[known * 3 / 4],
      ratios[known * 9 / 10], ratios[known ? known - 1 : 0]);
}

void print_sweep(size_t problems) {
  struct pool pool = {0};
  struct outcome *outcomes = pool_take(&pool, problems, sizeof *outcomes);
  struct nodes *nodes = pool_take(&pool, 1, sizeof *nodes);
  double *ratios = pool_vector(&pool, problems);
  gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);
  MUST(pool.failed || !rng ? GSL_ENOMEM : GSL_SUCCESS);
  for (size_t i = 0; i < problems; i++)
    outcomes[i] = try_problem(i, rng, nodes);
  puts("group,problems,refused,nodes,broken,known,least,median,upper_quartile,"
       "ninth_decile,most");
  for (int group = 0; group < (int)COUNT(groups); group++)
    print_group(group, problems, outcomes, ratios);
  gsl_rng_free(rng);
  pool_free(&pool);
}

/* Every way in which the library fails.  GSL's handler is left to abort, so
 * these tests also show that the library never calls it. */
#include "scalar.h"
#include <string.h>

static const char *why;
static expmid_operator *A;

static void refused(int status, const char *word, const char *what) {
  if (!ok(status == GSL_EINVAL && why && strstr(why, word) && !A,
          "%s is refused", what))
    printf("# %d: %s\n", status, why ? why : "");
  why = NULL;
}

static void bad_box(expmid_box box, expmid_backend backend, const char *word,
                    const char *what) {
  refused(expmid_operator_box(&A, &box, backend, &why), word, what);
}

static double negative(const double x[3], void *params) {
  (void)params;
  return x[0] - 0.5;
}

static void boxes(void) {
  bad_box((expmid_box){.dimension = 4}, EXPMID_AUTO, "dimensions",
          "a box of four dimensions");
  bad_box((expmid_box){1, .upper = {1}, .cells = {1}}, EXPMID_AUTO, "2 cells",
          "an axis of one cell");
  bad_box((expmid_box){1, .upper = {-1}, .cells = {4}}, EXPMID_AUTO, "upward",
          "an axis that runs down");
  bad_box((expmid_box){1, .upper = {1}, .cells = {4}, .boundary = 7},
          EXPMID_AUTO, "boundary", "an unknown boundary");
  bad_box((expmid_box){1, .upper = {1}, .cells = {4}, .diffusion = NAN},
          EXPMID_AUTO, "diffusion", "a diffusion of NaN");
  bad_box((expmid_box){1, .upper = {1}, .cells = {4},
                       .boundary = EXPMID_NEUMANN, .diffusion_at = negative},
          EXPMID_AUTO, "negative", "a negative diffusion");
  bad_box((expmid_box){1, .upper = {1}, .cells = {4}, .diffusion_at = negative},
          EXPMID_SPECTRAL, "constant", "varying diffusion on transforms");
  bad_box((expmid_box){1, .upper = {1}, .cells = {4}}, 9, "back end",
          "an unknown back end");
  bad_box((expmid_box){1, .upper = {1}, .cells = {5000}}, EXPMID_DENSE, "2000",
          "a large dense problem");
  bad_box(
      (expmid_box){3, .upper = {1, 1, 1}, .cells = {1 << 22, 1 << 22, 1 << 22}},
      EXPMID_AUTO, "limit", "a size that overflows");
  refused(expmid_operator_box(&A, NULL, EXPMID_AUTO, &why), "box", "no box");
  refused(expmid_operator_box(NULL,
                              &(expmid_box){1, .upper = {1}, .cells = {4}},
                              EXPMID_AUTO, &why),
          "nowhere", "no place for the result");
}

static void bad_pair(const double *K, const double *M, const char *word,
                     const char *what) {
  gsl_matrix_const_view k = gsl_matrix_const_view_array(K, 2, 2),
                        m = gsl_matrix_const_view_array(M, 2, 2);
  refused(expmid_operator_dense(&A, &k.matrix, &m.matrix, EXPMID_AUTO, &why),
          word, what);
}

static int failing(const double *v, double *Av, void *params) {
  Av[0] = -v[0];
  return params != NULL;
}

static void matrices(void) {
  const double one[] = {1, 0, 0, 1};
  bad_pair((double[]){1, 1, 0, 1}, one, "not symmetric", "an unsymmetric K");
  bad_pair((double[]){1, 2, 2, 1}, one, "indefinite", "an indefinite K");
  bad_pair((double[]){0, 1, 1, 0}, one, "indefinite",
           "a K with a zero diagonal");
  bad_pair((double[]){-1, 0, 0, -1}, one, "negate", "a negative K");
  bad_pair((double[]){INFINITY, 0, 0, 1}, one, "finite", "an infinite K");
  bad_pair((double[]){1e300, 0, 0, 1}, (double[]){1e-300, 0, 0, 1}, "overflows",
           "a K that overflows");
  bad_pair(one, (double[]){1, 0.5, 0, 1}, "the mass matrix is not symmetric",
           "an unsymmetric M");
  bad_pair(one, (double[]){1, 0, 0, 0}, "the mass matrix",
           "an M with a zero diagonal");
  bad_pair(one, (double[]){1, 1 - 1e-15, 1 - 1e-15, 1}, "the mass matrix",
           "a singular M");
  gsl_matrix_const_view square = gsl_matrix_const_view_array(one, 2, 2),
                        row = gsl_matrix_const_view_array(one, 1, 2);
  refused(expmid_operator_dense(&A, &row.matrix, NULL, EXPMID_AUTO, &why),
          "square", "an oblong K");
  refused(
      expmid_operator_dense(&A, &square.matrix, &row.matrix, EXPMID_AUTO, &why),
      "size", "an M of another size");
  refused(expmid_operator_sparse(&A, NULL, NULL, EXPMID_AUTO, &why),
          "no unknowns", "no matrix");
  refused(expmid_operator_sparse(&A, &(gsl_spmatrix){2, 2, .nz = 1 << 30}, NULL,
                                 EXPMID_AUTO, &why),
          "entries", "a K of too many entries");
  refused(expmid_operator_callback(&A, 1, NULL, NULL, 0, &why), "missing",
          "no callback");
  refused(expmid_operator_callback(&A, 1, failing, NULL, -1, &why), "lambda_1",
          "a negative lambda_1");
}

static double cubic(double t, double u, double a) {
  return t > 0.5 ? a * u * u * u : 0;
}

static void bad_solver(expmid_problem problem, expmid_options options,
                       const char *word, const char *what) {
  expmid_solver *s = NULL;
  int status = expmid_solver_alloc(&s, &problem, &options, &why);
  refused(s ? GSL_SUCCESS : status, word, what);
}

static int boundary(double t, size_t count, const double *x, double *values,
                    void *params) {
  (void)t, (void)count, (void)x, (void)params;
  *values = 0;
  return 1;
}

static void solvers(void) {
  struct scalar p = {1, cubic, .u0 = 1, .end = 1};
  const expmid_problem good = scalar_problem(&p);
  expmid_problem q;
#define CHANGED(change) (q = good, q.change, q), (expmid_options){0}
  bad_solver(CHANGED(A = NULL), "operator", "a problem without A");
  bad_solver(CHANGED(initial = &(double){NAN}), "initial", "an initial NaN");
  bad_solver(CHANGED(end = 0), "later", "an empty interval");
  bad_solver(CHANGED(end = INFINITY), "finite", "an endless interval");
  bad_solver(CHANGED(break_count = 1), "missing", "a count without breaks");
  bad_solver(CHANGED(dependence = 5), "dependence", "an unknown dependence");
  bad_solver(CHANGED(dependence = EXPMID_COUPLED), "slope bound",
             "a coupled B without mu");
  bad_solver(CHANGED(slope_bound = &(double){NAN}), "slope",
             "a slope bound of NaN");
  bad_solver(CHANGED(boundary = boundary), "Dirichlet",
             "a boundary on a matrix");
  bad_solver(CHANGED(load = &(double){INFINITY}), "load", "an infinite load");
  q = good, q.breaks = (double[]){0.6, 0.4}, q.break_count = 2;
  bad_solver(q, (expmid_options){0}, "increase",
             "a list of breaks out of order");
  bad_solver(good, (expmid_options){.method = "euler"}, "methods",
             "an unknown method");
  bad_solver(good, (expmid_options){"gauss2", (double[]){1}, .stages = 1},
             "not both", "a name beside nodes");
  bad_solver(good, (expmid_options){.nodes = (double[]){0, 1}, .stages = 2},
             "above 0", "the node 0");
  bad_solver(good, (expmid_options){.nodes = (double[]){1}, .stages = 9},
             "stages", "a ninth stage");
  bad_solver(good, (expmid_options){.tol = -1}, "tolerance",
             "a negative tolerance");
  bad_solver(good, (expmid_options){.steps = 1, .tol = 1}, "not both",
             "a tolerance beside steps");
  bad_solver(good, (expmid_options){.steps = (size_t)-1}, "limit",
             "an absurd number of steps");
  bad_solver(good, (expmid_options){.control = 3}, "control",
             "an unknown control");
  bad_solver(
      good,
      (expmid_options){"gauss2", .tol = 1, .control = EXPMID_BY_ESTIMATORS},
      "midpoint", "control by estimators that do not exist");
  scalar_end(&p);
}

/* The bound after one or two steps of a solver that meets no failure. */
static double undisturbed_bound(int steps) {
  struct scalar p = {1, cubic, 0, .u0 = 1, .end = 1};
  expmid_solver *s = scalar_begin(&p, (expmid_options){.steps = 2});
  for (int n = 1; n <= steps; n++) REQUIRE(!expmid_solver_step(s, n / 2.0));
  double upper = expmid_solver_report(s)->upper;
  scalar_end(&p);
  return upper;
}

/* The run fails after t = 0.5, with the state of that node, and can go on. */
static void keeps_state(double a, int expected, const char *what) {
  struct scalar p = {1, cubic, a, .u0 = 1, .end = 1};
  expmid_solver *s = scalar_begin(&p, (expmid_options){.steps = 2});
  const expmid_report *r = expmid_solver_report(s);
  ok(expmid_solver_run(s, NULL, NULL) == expected &&
         strstr(expmid_solver_message(s), "t = 0.5"),
     "%s is an error that names the time", what);
  ok(r->t == 0.5 && r->steps == 1 && r->upper == undisturbed_bound(1) &&
         near(scalar_value(&p, 0.5), exp(-0.5), 1e-15),
     "and the last good state is kept");
  ok(isnan(scalar_value(&p, 0.4)), "but the dense output is gone");
  p.a = 0;
  ok(!expmid_solver_step(s, 1) && near(scalar_value(&p, 1), exp(-1), 1e-15) &&
         r->upper == undisturbed_bound(2),
     "and the solver can go on from there");
  ok(expmid_solver_step(s, 1) == GSL_EINVAL &&
         expmid_solver_step(s, 2) == GSL_EINVAL &&
         expmid_solver_step(s, NAN) == GSL_EINVAL &&
         isnan(scalar_value(&p, 0.2)),
     "but not backward, nor past the end");
  scalar_end(&p);
}

static int no_B(double t, const double *u, double *b, void *params) {
  (void)t, (void)u, (void)params;
  *b = 0;
  return 1;
}

static int no_exact(double t, double *u, void *params) {
  return no_B(t, NULL, u, params);
}

static int stop(expmid_solver *s, void *params) {
  return expmid_solver_report(s)->steps == 3 ? *(int *)params : 0;
}

/* Frees the operator. */
static void run_fails(expmid_problem problem, expmid_options options,
                      int expected, const char *word, const char *what) {
  expmid_solver *s = NULL;
  REQUIRE(!expmid_solver_alloc(&s, &problem, &options, NULL));
  ok(expmid_solver_run(s, stop, &expected) == expected &&
         strstr(expmid_solver_message(s), word),
     "%s", what);
  expmid_solver_free(s);
  expmid_operator_free(problem.A);
}

static void runs(void) {
  struct scalar p = {1, cubic, .u0 = 1, .end = 1};
  expmid_options two = {.steps = 2};
  expmid_problem q = scalar_problem(&p);
  q.B = no_B;
  run_fails(q, (expmid_options){.tol = 1e-3}, GSL_EBADFUNC, "for B",
            "a failure of B is passed on");
  q = scalar_problem(&p), q.exact = no_exact;
  run_fails(q, two, GSL_EBADFUNC, "exact", "so is one of the exact solution");
  q = scalar_problem(&p), q.slope_bound = &(double){-1};
  run_fails(q, two, GSL_EDOM, "slope",
            "a contradicted slope bound is an error");
  run_fails(scalar_problem(&p), (expmid_options){.tol = 1e-20}, GSL_ETOL,
            "round-off", "an impossible tolerance is an error");
  run_fails(scalar_problem(&p), (expmid_options){0}, GSL_CONTINUE, "observer",
            "an observer can stop the run, with any value");
  q = (expmid_problem){.initial = &p.u0, .end = 1};
  REQUIRE(!expmid_operator_callback(&q.A, 1, failing, &p, 0, NULL));
  run_fails(q, two, GSL_EBADFUNC, "for A", "a failure of A is passed on");
  REQUIRE(!expmid_operator_callback(&q.A, 1, failing, NULL, 0, NULL));
  run_fails(q, two, GSL_EINVAL, "semidefinite",
            "a callback that is not semidefinite is found out");
  REQUIRE(!expmid_operator_box(
      &q.A, &(expmid_box){1, .upper = {1}, .cells = {2}}, EXPMID_AUTO, NULL));
  q.load = &p.u0;
  bad_solver(q, two, "load", "a load on a box");
  q.load = NULL, q.boundary = boundary;
  run_fails(q, two, GSL_EBADFUNC, "boundary",
            "a failure of the boundary values is passed on");
}

int main(void) {
  boxes();
  matrices();
  solvers();
  keeps_state(1000, GSL_EMAXITER, "an iteration that does not converge");
  keeps_state(INFINITY, GSL_EBADFUNC, "a value that is not finite");
  runs();
  return done_testing();
}

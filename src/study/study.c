/* What all the studies share. */
#include "study/study.h"
#include "io/text.h"

void must(int status, const char *call) {
  if (status == GSL_SUCCESS) return;
  (void)fprintf(stderr, "%s: %s\n", call, gsl_strerror(status));
  exit(1);
}

void print_cells(size_t count, const double *values) {
  for (size_t i = 0; i < count; i++) {
    if (!isnan(values[i])) printf("%.8g", values[i]);
    putchar(i + 1 < count ? ',' : '\n');
  }
}

expmid_problem problem_named(const char *name) {
  enum { MOST_BYTES = 1 << 16 };
  char path[80], message[MESSAGE] = "";
  (void)snprintf(path, sizeof path, "data/problems/%s.ini", name);
  char *text =
      text_read(path, MOST_BYTES, (struct place){path, .message = message});
  expmid_problem problem = {0};
  must(text ? expmid_problem_read(&problem, text, EXPMID_AUTO, message, MESSAGE)
            : GSL_EINVAL,
       message);
  free(text);
  return problem;
}

/* Leaves the final value in U, unless that is NULL. */
static expmid_report run(const expmid_problem *problem, expmid_options options,
                         double *U) {
  expmid_solver *s = NULL;
  MUST(expmid_solver_alloc(&s, problem, &options, NULL));
  MUST(expmid_solver_run(s, NULL, NULL));
  if (U) MUST(expmid_solver_value(s, problem->end, U));
  expmid_report report = *expmid_solver_report(s);
  expmid_solver_free(s);
  return report;
}

expmid_report report_of(const expmid_problem *problem, expmid_options options,
                        double *error) {
  if (!error || problem->exact) {
    expmid_report report = run(problem, options, NULL);
    if (error) *error = report.E_T;
    return report;
  }
  struct pool pool = {0};
  size_t n = expmid_operator_size(problem->A);
  double *U = pool_vector(&pool, n), *u = pool_vector(&pool, n);
  MUST(pool.failed ? GSL_ENOMEM : GSL_SUCCESS);
  expmid_report report = run(problem, options, U);
  run(problem, (expmid_options){"gauss5", .steps = 400, .no_bound = true}, u);
  SUM(n, u, {1, u}, {-1, U});
  *error = expmid_operator_norm(problem->A, u);
  pool_free(&pool);
  return report;
}

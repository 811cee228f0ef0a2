/* The tables of the plain program. */
#include "study/audit.h"

/* With the constants that the report's table of inequalities states. */
static struct audit audit_for(struct heat *p) {
  if (p->example == &examples[EXAMPLE3])
    return (struct audit){p, 1.0 / 6, .lambda = 1.0 / 6, .L = sqrt(2.0 / 3)};
  if (p->example == &examples[EXAMPLE4])
    return (struct audit){p, 1.0 / 8, .L = 2 / p->lambda[0], .mu = 1};
  return (struct audit){p, .theta = 1.0 / 12};
}

static void print_six(expmid_report r) {
  printf("%.8g,%.8g,%.8g,%.8g,%.8g,%.8g,", r.E_T, r.E_inf, r.E_1, r.E_U, r.E_B,
         r.zeta_U);
}

/* `as_run` is the problem behind the printed row, if there is such a row. */
static void print_row(struct heat *p, struct heat *as_run, size_t N) {
  bool linear = !p->example->g;
  expmid_report r = plain_row(p, N);
  struct indices ei = indices_of(&r, linear);
  struct audit a = audit_for(p);
  audit_run(&a, N);
  for (size_t i = MAXIMUM; !linear && i <= NODAL; i++) a.ratio[i] = NAN;
  const double *q = a.ratio, *I = a.integral[0];
  printf("%zu,", N);
  print_six(r);
  if (as_run) print_six(inferred_row(as_run, N));
  ROW(ei.lower, ei.lower_error, ei.upper_error, ei.upper,
      ei.lower / ei.lower_error, ei.upper / ei.upper_error, sqrt(I[R_HAT]),
      sqrt(I[R_CHECK]), sqrt(I[R_CHECK_H]), q[MAXIMUM], q[THEOREM1],
      q[THEOREM2_LOWER], q[THEOREM2], q[COROLLARY], q[NODAL],
      q[SEMILINEAR_LOWER], q[SEMILINEAR], q[SEMILINEAR_PRINTED], q[REPAIR]);
}

static void print_rows(size_t example) {
  struct heat *p = heat_alloc(&examples[example]), *as_run = NULL;
  if (example <= EXAMPLE4)
    as_run =
        heat_alloc(&examples[example == EXAMPLE4 ? EXAMPLE4_AS_RUN : example]);
  printf("N,E_T,E_inf,E_1,E_U,E_B,zeta_U,%s"
         "lower_estimator,lower_error,upper_error,upper_estimator,ei_L,ei_U,"
         "R_hat,R_check,R_check_H,maximum,theorem1,theorem2_lower,theorem2,"
         "corollary,nodal,semilinear_lower,semilinear,semilinear_printed,"
         "repair\n",
         as_run ? "E_T_inferred,E_inf_inferred,E_1_inferred,E_U_inferred,"
                  "E_B_inferred,zeta_U_inferred,"
                : "");
  for (size_t N = 10; N <= most_steps(p->example); N *= 2)
    print_row(p, as_run, N);
  if (as_run) heat_free(as_run);
  heat_free(p);
}

bool print_example(const char *name) {
  for (size_t i = 0; i < EXAMPLES; i++)
    if (strcmp(name, examples[i].name) == 0) {
      print_rows(i);
      return true;
    }
  return false;
}

/* The counterexample in 320 steps, over shorter and shorter times. */
void print_corollary(void) {
  static const double ends[] = {1, 0.3, 0.1, 0.01};
  struct heat *p = heat_alloc(&examples[COUNTEREXAMPLE]);
  puts("T,corollary,nodal");
  for (size_t i = 0; i < COUNT(ends); i++) {
    struct audit a = audit_for(p);
    p->T = ends[i];
    audit_run(&a, 320);
    ROW(p->T, a.ratio[COROLLARY], a.ratio[NODAL]);
  }
  heat_free(p);
}

/* A program holds the layout of the structures that it was compiled with.  If
 * one that it allocates grows, raise SOVERSION in the Makefile, and then record
 * the new layout here.  The report belongs to the solver, and may grow freely.
 */
#include "expmid.h"
#include "tap.h"

enum { RECORDED_FOR = 1 };

struct place {
  const char *field;
  size_t offset, recorded;
};
#define AT(field, recorded)                                                    \
  (struct place) { #field, offsetof(TYPE, field), recorded }
#define STAYS(...) stays((struct place[]){__VA_ARGS__, {NULL, 0, 0}})

static bool stays(const struct place *p) {
  while (p->field && p->offset == p->recorded) p++;
  if (p->field) printf("# %s has moved to %zu\n", p->field, p->offset);
  return !p->field;
}

static void test_layout(void) {
/* These also notice a field that is added where there was only padding. */
#pragma GCC diagnostic error "-Wmissing-field-initializers"
  const expmid_box box = {0, {0}, {0}, {0}, 0, 0, NULL, NULL};
  const expmid_problem problem = {NULL, NULL, 0, NULL, NULL, NULL, NULL, NULL,
                                  NULL, NULL, 0, 0,    NULL, 0,    NULL};
  const expmid_options options = {NULL, NULL, 0, 0, 0, 0, 0, 0, 0, 0};

#define TYPE expmid_box
  ok(sizeof box == 112 &&
         STAYS(AT(dimension, 0), AT(lower, 8), AT(upper, 32), AT(cells, 56),
               AT(boundary, 80), AT(diffusion, 88), AT(diffusion_at, 96),
               AT(params, 104)),
     "expmid_box keeps its size and layout");
#undef TYPE
#define TYPE expmid_problem
  ok(sizeof problem == 120 &&
         STAYS(AT(A, 0), AT(B, 8), AT(dependence, 16), AT(slope_bound, 24),
               AT(boundary, 32), AT(load, 40), AT(load_factor, 48),
               AT(exact, 56), AT(params, 64), AT(initial, 72), AT(start, 80),
               AT(end, 88), AT(breaks, 96), AT(break_count, 104),
               AT(formulas, 112)),
     "expmid_problem keeps its size and layout");
#undef TYPE
#define TYPE expmid_options
  ok(sizeof options == 64 &&
         STAYS(AT(method, 0), AT(nodes, 8), AT(stages, 16), AT(steps, 24),
               AT(tol, 32), AT(control, 40), AT(no_bound, 44),
               AT(no_estimators, 45), AT(iteration_tol, 48), AT(rtol, 56)),
     "expmid_options keeps its size and layout");
#undef TYPE
#define TYPE expmid_report
  ok(STAYS(AT(method, 0), AT(t, 8), AT(k, 16), AT(steps, 24), AT(rejected, 32),
           AT(companion_steps, 40), AT(passes, 48), AT(evaluations, 56),
           AT(lower, 64), AT(upper, 72), AT(upper_max, 80), AT(estimate, 88),
           AT(slope_bound, 96), AT(mu, 104), AT(lambda_1, 112),
           AT(gronwall, 120), AT(useless, 128), AT(unresolved, 136),
           AT(E_U, 144), AT(E_B, 152), AT(zeta_U, 160), AT(shift, 168),
           AT(E_T, 176), AT(E_inf, 184), AT(E_1, 192), AT(ei_L, 200),
           AT(ei_U, 208), AT(proved, 216), AT(lost_at, 224), AT(lost, 232),
           AT(spoilt, 240), AT(norm, 248), AT(norm_max, 256)),
     "the fields of the report keep their places");
}

int main(void) {
  ok(SOVERSION == RECORDED_FOR, "the layout is recorded for this soname");
  ok(EXPMID_DENSE == 4 && EXPMID_PERIODIC == 2 && EXPMID_COUPLED == 2 &&
         EXPMID_BY_ESTIMATORS == 1,
     "the enumerations keep their values");
  if (sizeof(void *) == 8) test_layout(); /* the record is of 64-bit systems */
  return done_testing();
}

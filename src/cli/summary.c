/* The result of solve, for a person or as JSON. */
#include "cli/cli.h"
#include "cli/escape.h"
#include <float.h>
#include <math.h>
#include <string.h>

size_t gather_notes(const struct request *q, const expmid_report *r,
                    char notes[NOTES][NOTE]) {
  size_t count = 0;
  if (r->useless)
    (void)snprintf(
        notes[count++], NOTE,
        "Gronwall's factor, %.1e, makes the bound useless. The companion's "
        "estimate, %.3e, may still be right, but it is only an estimate.",
        r->gronwall, r->estimate);
  else if (q->options.tol == 0 && r->upper > 2 * r->estimate &&
           r->upper > 1e-10)
    (void)snprintf(notes[count++], NOTE,
                   "The bounds are far apart: round-off, or the companion's "
                   "own error, is as large as the estimate.");
  if (r->unresolved)
    (void)snprintf(notes[count++], NOTE,
                   "On %zu of the companion's steps two quadratures of the "
                   "residual disagreed, so the bound is in doubt. Do the data "
                   "jump at a time that is not among the breaks?",
                   r->unresolved);
  if (r->shift > 0)
    (void)snprintf(
        notes[count++], NOTE,
        "A is singular, or not proved otherwise. For the norms of V and V*, A "
        "and B are both shifted by %g; the solution is not affected.",
        r->shift);
  return count;
}

static void print_wrapped(FILE *to, const char *label, const char *text) {
  for (; *text; label = "") {
    size_t n = strlen(text);
    if (n > 66)
      for (n = 66; text[n] != ' ';) n--;
    (void)fprintf(to, "%-12s%.*s\n", label, (int)n, text);
    text += n + (text[n] == ' ');
  }
}

static void print_bound(FILE *to, const expmid_report *r, const char *backend) {
  char lower[ROUNDED], upper[ROUNDED], rests[NOTE];
  (void)fprintf(to, "time error  between %s and %s at the end\n",
                rounded(lower, r->lower, false),
                rounded(upper, r->upper, true));
  (void)fprintf(to, "%12sat most %s at every node\n", "",
                rounded(upper, r->upper_max, true));
  char slope[120] = "a slope bound is not needed";
  if (strcmp(r->slope_bound, "not needed") != 0)
    (void)snprintf(slope, sizeof slope, "the slope of the source, %s %.4g",
                   *r->slope_bound == 'g'
                       ? "given and checked as at most"
                       : "sampled along the solution as at most",
                   r->mu);
  (void)snprintf(rests, sizeof rests,
                 "samples of a residual%s and a model of round-off; %s. The "
                 "error of the grid is not included.",
                 strcmp(backend, "rational") == 0 ? " and of the Krylov error,"
                                                  : "",
                 slope);
  print_wrapped(to, "rests on", rests);
}

void print_summary(FILE *to, const struct request *q, const struct model *m,
                   const expmid_report *r, double error) {
  char notes[NOTES][NOTE];
  (void)fprintf(to, "problem     %s: %zu unknown%s, t from %g to %g\n", q->file,
                m->n, m->n == 1 ? "" : "s", m->problem.start, r->t);
  (void)fprintf(to, "method      %s, %zu step%s", r->method, r->steps,
                r->steps == 1 ? "" : "s");
  if (q->options.tol > 0)
    (void)fprintf(to, " (%zu rejected, in pass %zu)", r->rejected, r->passes);
  (void)fprintf(to, ", on the %s back end\n",
                expmid_operator_backend(m->problem.A));
  if (r->slope_bound) print_bound(to, r, expmid_operator_backend(m->problem.A));
  if (!isnan(r->estimate))
    (void)fprintf(to, "estimate    %.4e at the end; not a bound\n",
                  r->estimate);
  if (!isnan(error))
    (void)fprintf(to, "error       %.4e at the end, against 'exact'\n", error);
  if (!isnan(r->E_U))
    (void)fprintf(to, "estimators  E_U %.4e, E_B %.4e, zeta_U %.4e\n", r->E_U,
                  r->E_B, r->zeta_U);
  for (size_t i = 0, count = gather_notes(q, r, notes); i < count; i++)
    print_wrapped(to, "note", notes[i]);
}

static void string_member(FILE *to, const char *key, const char *value) {
  (void)fprintf(to, "  \"%s\": ", key);
  if (value) put_json(to, value);
  (void)fputs(value ? ",\n" : "null,\n", to);
}

/* JSON has no infinity, so the largest number stands for it. */
static void number_member(FILE *to, const char *key, double value) {
  (void)fprintf(to, "  \"%s\": ", key);
  (void)fprintf(to, isnan(value) ? "null,\n" : "%.17g,\n",
                fmin(value, DBL_MAX));
}

void print_json(FILE *to, const struct request *q, const struct model *m,
                const expmid_report *r, double error) {
  const struct constant numbers[] = {{"unknowns", (double)m->n},
                                     {"steps", (double)r->steps},
                                     {"rejected", (double)r->rejected},
                                     {"passes", (double)r->passes},
                                     {"evaluations", (double)r->evaluations},
                                     {"end", r->t},
                                     {"error_final", error},
                                     {"estimate_final", r->estimate},
                                     {"lower_final", r->lower},
                                     {"upper_final", r->upper},
                                     {"upper_max", r->upper_max},
                                     {"gronwall", r->gronwall},
                                     {"E_U", r->E_U},
                                     {"E_B", r->E_B},
                                     {"zeta_U", r->zeta_U}};
  char notes[NOTES][NOTE];
  (void)fputs("{\n", to);
  string_member(to, "problem", q->file);
  string_member(to, "method", r->method);
  string_member(to, "backend", expmid_operator_backend(m->problem.A));
  for (size_t i = 0; i < COUNT(numbers); i++)
    number_member(to, numbers[i].name, numbers[i].value);
  string_member(to, "slope_bound", r->slope_bound);
  (void)fputs("  \"notes\": [", to);
  for (size_t i = 0, count = gather_notes(q, r, notes); i < count; i++) {
    if (i) (void)fputs(", ", to);
    put_json(to, notes[i]);
  }
  (void)fputs("]\n}\n", to);
}

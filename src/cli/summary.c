/* The result of solve, for a person or as JSON. */
#include "cli/summary.h"
#include "cli/escape.h"
#include <stdarg.h>

enum { LABEL = 12, WIDTH = 67 };

/* A labelled paragraph, broken between words. */
__attribute__((format(printf, 3, 4))) static void
say(FILE *to, const char *label, const char *format, ...) {
  char whole[NOTE];
  va_list args;
  va_start(args, format);
  (void)vsnprintf(whole, sizeof whole, format, args);
  va_end(args);
  for (const char *text = whole; *text; label = "") {
    size_t n = strlen(text);
    if (n > WIDTH)
      for (n = WIDTH; n > 0 && text[n] != ' ';) n--;
    if (n == 0) n = 1 + strcspn(text + 1, " ");
    (void)fprintf(to, "%-*s%.*s\n", LABEL, label, (int)n, text);
    text += n + (text[n] == ' ');
  }
}

/* An error beside the size of the solution. */
static const char *beside(char text[NOTE], double error,
                          const expmid_report *r) {
  *text = '\0';
  if (isfinite(error / r->norm))
    (void)snprintf(text, NOTE, " (%.1e of the norm)", error / r->norm);
  return text;
}

static const char *plural(size_t count) { return count == 1 ? "" : "s"; }

static void print_run(FILE *to, const struct outcome *o) {
  const struct model *m = o->model;
  const expmid_report *r = o->report;
  (void)fprintf(to, "%-*s%s: %zu unknown%s, t from %g to %g\n", LABEL,
                "problem", o->request->file, m->unknowns, plural(m->unknowns),
                m->problem.start, r->t);
  (void)fprintf(to, "%-*s%s, %zu step%s", LABEL, "method", r->method, r->steps,
                plural(r->steps));
  if (has_tolerance(&o->request->options))
    (void)fprintf(to, " (%zu rejected, in pass %zu)", r->rejected, r->passes);
  (void)fprintf(to, ", %s back end\n", expmid_operator_backend(m->problem.A));
  say(to, "solution", "norm %.6g at the end", r->norm);
  for (size_t i = 0; i < m->species; i++)
    say(to, "", "%s from %.6g to %.6g", m->names[i], o->ranges[i].least,
        o->ranges[i].most);
}

static void print_bound(FILE *to, const expmid_report *r) {
  char lower[ROUNDED], upper[ROUNDED], part[NOTE];
  rounded(upper, r->upper, true);
  beside(part, r->upper, r);
  if (r->lower > 0)
    say(to, "time error", "between %s and %s at the end%s",
        rounded(lower, r->lower, false), upper, part);
  else
    say(to, "time error", "at most %s at the end%s", upper, part);
  say(to, "", "at most %s at every node", rounded(upper, r->upper_max, true));
  if (r->proved)
    say(to, "rests on", "a model of round-off, and is otherwise proved");
  else
    say(to, "rests on",
        "a model of round-off, and on trust: the slope of the source is %s as "
        "at most %.4g",
        r->slope_bound, r->mu);
}

/* Beside a useful bound the estimate adds nothing. */
static void print_time_error(FILE *to, const struct outcome *o) {
  const expmid_report *r = o->report;
  char part[NOTE];
  if (has_bound(r))
    print_bound(to, r);
  else if (isnan(r->estimate))
    say(to, "time error", "neither bounded nor estimated");
  if (isnan(r->estimate) || (has_bound(r) && !r->useless)) return;
  say(to, "estimate", "%.4e at the end%s; %s", r->estimate,
      beside(part, r->estimate, r),
      r->spoilt ? "not to be trusted" : "not a bound");
}

static void print_grid_error(FILE *to, const struct outcome *o) {
  char part[NOTE];
  if (isnan(o->grid.estimate))
    say(to, "grid error", "not included%s",
        o->model->unrefinable ? "" : "; --grid-error estimates it");
  else
    say(to, "grid error", "about %.1e at the end%s; an estimate%s",
        o->grid.estimate, beside(part, o->grid.estimate, o->report),
        o->grid.clear ? "" : ", too small to tell from the time error");
}

void print_summary(FILE *to, const struct outcome *o) {
  const expmid_report *r = o->report;
  struct notes notes;
  print_run(to, o);
  print_time_error(to, o);
  print_grid_error(to, o);
  if (!isnan(o->error))
    say(to, "error", "%.4e at the end, against 'exact'", o->error);
  if (!isnan(r->E_U))
    say(to, "estimators", "E_U %.4e, E_B %.4e, zeta_U %.4e", r->E_U, r->E_B,
        r->zeta_U);
  gather_notes(o, &notes);
  for (size_t i = 0; i < notes.count; i++)
    say(to, i < notes.warnings ? "warning" : "note", "%s", notes.text[i]);
}

static void string_member(FILE *to, const char *key, const char *value) {
  (void)fprintf(to, "  \"%s\": ", key);
  if (value) put_json(to, value);
  (void)fputs(value ? ",\n" : "null,\n", to);
}

/* JSON has no infinity, so the largest number stands for it. */
static void put_number(FILE *to, double value) {
  (void)fprintf(to, isnan(value) ? "null" : "%.17g",
                fmax(-DBL_MAX, fmin(value, DBL_MAX)));
}

static void number_members(FILE *to, const struct outcome *o) {
  const expmid_report *r = o->report;
  const struct {
    const char *key;
    double value;
  } members[] = {{"unknowns", (double)o->model->unknowns},
                 {"steps", (double)r->steps},
                 {"rejected", (double)r->rejected},
                 {"passes", (double)r->passes},
                 {"evaluations", (double)r->evaluations},
                 {"end", r->t},
                 {"norm_final", r->norm},
                 {"norm_max", r->norm_max},
                 {"error_final", o->error},
                 {"estimate_final", r->estimate},
                 {"lower_final", r->lower},
                 {"upper_final", r->upper},
                 {"upper_max", r->upper_max},
                 {"no_bound_from", r->lost ? r->lost_at : NAN},
                 {"grid_error_estimate", o->grid.estimate},
                 {"gronwall", r->gronwall},
                 {"E_U", r->E_U},
                 {"E_B", r->E_B},
                 {"zeta_U", r->zeta_U}};
  for (size_t i = 0; i < COUNT(members); i++) {
    (void)fprintf(to, "  \"%s\": ", members[i].key);
    put_number(to, members[i].value);
    (void)fputs(",\n", to);
  }
}

static void ranges_member(FILE *to, const struct outcome *o) {
  (void)fputs("  \"ranges\": {", to);
  for (size_t i = 0; i < o->model->species; i++) {
    if (i) (void)fputs(", ", to);
    put_json(to, o->model->names[i]);
    (void)fputs(": [", to);
    put_number(to, o->ranges[i].least);
    (void)fputs(", ", to);
    put_number(to, o->ranges[i].most);
    (void)fputc(']', to);
  }
  (void)fputs("},\n", to);
}

void print_json(FILE *to, const struct outcome *o) {
  static const char *const truth[] = {"false", "true"};
  const expmid_report *r = o->report;
  struct notes notes;
  gather_notes(o, &notes);
  (void)fputs("{\n", to);
  string_member(to, "problem", o->request->file);
  string_member(to, "method", r->method);
  string_member(to, "backend", expmid_operator_backend(o->model->problem.A));
  number_members(to, o);
  ranges_member(to, o);
  string_member(to, "slope_bound", r->slope_bound);
  (void)fprintf(to, "  \"proved\": %s,\n  \"warning\": %s,\n  \"notes\": [",
                has_bound(r) ? truth[r->proved] : "null",
                truth[notes.warnings > 0]);
  for (size_t i = 0; i < notes.count; i++) {
    if (i) (void)fputs(", ", to);
    put_json(to, notes.text[i]);
  }
  (void)fputs("]\n}\n", to);
}

/* The values of a problem file: numbers, ranges, lists and paths. */
#include "io/model.h"
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static struct scope scope_of(const struct model *m, unsigned variables) {
  return (struct scope){variables, m->constants, m->constant_count};
}

static bool evaluate(struct model *m, char *text, struct place at,
                     double *value) {
  struct formula f;
  bool read = formula_read(&f, text, scope_of(m, 0), at);
  *value = formula_at(&f, NULL, 0, 0);
  formula_free(&f);
  return read && (isfinite(*value) ||
                  FAULT(at, "'%.60s' is not a finite number", text_trim(text)));
}

/* A constant may use those above it. */
bool read_constants(struct model *m) {
  for (size_t i = 0; i < m->settings.constant_count; i++) {
    const struct setting *s = &m->settings.constants[i];
    if (formula_reserves(s->at.key))
      return FAULT(s->at, "this name is a variable or a function");
    if (!evaluate(m, s->value, s->at, &m->constants[i].value)) return false;
    m->constants[m->constant_count++].name = s->at.key;
  }
  return true;
}

bool read_formula(struct model *m, enum key key, unsigned variables) {
  return !given(m, key) ||
         formula_read(&m->formulas[key], m->settings.of[key].value,
                      scope_of(m, variables), place_of(m, key));
}

bool read_number(struct model *m, enum key key, double *value) {
  return !given(m, key) ||
         evaluate(m, m->settings.of[key].value, place_of(m, key), value);
}

bool read_range(struct model *m, enum key key, double *lower, double *upper) {
  struct place at = place_of(m, key);
  char *text = m->settings.of[key].value, *dots = strstr(text, "..");
  if (!dots || dots[2] == '.')
    return FAULT(at, "expected a range with two dots, such as 0 .. 1");
  *dots = '\0';
  if (!evaluate(m, text, at, lower) || !evaluate(m, dots + 2, at, upper))
    return false;
  return *lower < *upper ||
         FAULT(at, "the range must run from a lower number to a higher");
}

/* Cuts the text at the next sign between counts, and returns what follows. */
static char *cut_at_cross(char *text) {
  for (char *c = text + (*text != '\0'); *c; c++) {
    bool letter = (*c == 'x' || *c == 'X') &&
                  (is_digit(c[-1]) ||
                   (is_blank(c[-1]) && (is_blank(c[1]) || is_digit(c[1]))));
    if (!letter && strncmp(c, u8"\u00d7", 2) != 0) continue;
    *c = '\0';
    return c + (letter ? 1 : 2);
  }
  return NULL;
}

bool read_cells(struct model *m) {
  struct place at = place_of(m, CELLS);
  int count = 0, dimension = m->box.dimension;
  char *text = m->settings.of[CELLS].value;
  if (!text) return FAULT(at, "a box needs this key, in [space]");
  for (char *rest; text && count < 3; text = rest) {
    double cells = 0;
    rest = cut_at_cross(text);
    if (!evaluate(m, text, at, &cells)) return false;
    if (cells < 2 || cells != floor(cells))
      return FAULT(at,
                   "an axis needs a whole number of cells, at least 2, not %g",
                   cells);
    /* The library refuses so many, and names its limit. */
    m->box.cells[count++] = (size_t)fmin(cells, 1e15);
  }
  if (text || (count != 1 && count != dimension))
    return FAULT(at, "give one count, or one for each of the %d axes",
                 dimension);
  for (; count < dimension; count++) m->box.cells[count] = m->box.cells[0];
  return true;
}

/* 0.3,0.35 and 1, 2 are lists, but 0,3 is a decimal comma. */
static bool read_break_word(struct model *m, char *word, size_t *count) {
  const expmid_problem *p = &m->problem;
  struct place at = place_of(m, BREAKS);
  char *state = NULL, *comma = strchr(word, ',');
  if (comma && comma > word && is_digit(comma[1]) && !strchr(word, '.'))
    return FAULT(at,
                 "'%.40s' may have a decimal comma; write 0.5, and spaces "
                 "between the times",
                 word);
  for (char *item = strtok_r(word, ",", &state); item;
       item = strtok_r(NULL, ",", &state)) {
    double t = 0;
    if (!evaluate(m, item, at, &t)) return false;
    if (t > p->start && t < p->end) m->breaks[(*count)++] = t;
  }
  return true;
}

/* In any order.  Repeats, and times outside the run, are dropped. */
bool read_breaks(struct model *m) {
  char *text = m->settings.of[BREAKS].value, *state = NULL;
  if (!text) return true;
  size_t count = 0, *kept = &m->problem.break_count;
  m->problem.breaks = m->breaks = pool_vector(&m->pool, strlen(text));
  if (!m->breaks) return FAULT(place_of(m, BREAKS), "memory ran out");
  for (char *word = strtok_r(text, " \t", &state); word;
       word = strtok_r(NULL, " \t", &state))
    if (!read_break_word(m, word, &count)) return false;
  qsort(m->breaks, count, sizeof *m->breaks, increasing);
  for (size_t i = 0; i < count; i++)
    if (i == 0 || m->breaks[i] > m->breaks[i - 1])
      m->breaks[(*kept)++] = m->breaks[i];
  return true;
}

/* Relative to the problem file.  If there is no such file, backslashes are
 * taken for slashes. */
bool read_path(struct model *m, enum key key) {
  struct place at = place_of(m, key);
  const char *name = m->settings.of[key].value, *slash = strrchr(at.file, '/');
  int folder = slash && *name != '/' ? (int)(slash + 1 - at.file) : 0;
  size_t size = (size_t)folder + strlen(name) + 1;
  char *path = m->paths[key] = pool_take(&m->pool, size, 1);
  if (!path) return FAULT(at, "memory ran out");
  (void)snprintf(path, size, "%.*s%s", folder, at.file, name);
  if (access(path, F_OK) != 0)
    for (char *c = path + folder; (c = strchr(c, '\\')) != NULL;) *c = '/';
  return true;
}

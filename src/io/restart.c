/* Reading back a table of results. */
#include "io/restart.h"
#include "equations/points.h"
#include <strings.h>

/* The columns that count: the coordinates, and then these. */
enum { TIME = 3, VALUE, COLUMNS };
enum { CELL = 80 };

/* A coordinate may have lost digits, up to this part of a cell. */
static const double ROUNDED = 0.01;

struct table {
  const char *rest;
  struct place at;
  char separator;
  size_t width, column[COLUMNS]; /* counted from 1; 0 if it is absent */
};

static const char *skip_blanks(const char *s) { return s + strspn(s, " \t"); }

/* The next line that is neither a comment nor empty of cells, or NULL. */
static const char *next_row(struct table *t) {
  while (*t->rest) {
    const char *line = t->rest, *end = line + strcspn(line, "\n");
    const char *first = line + strspn(line, " \t,;\"");
    t->rest = *end ? end + 1 : end;
    t->at.line++;
    if (first < end && *first != '#' && *first != '%') return line;
  }
  return NULL;
}

bool is_table(const char *text) {
  const char *line = next_row(&(struct table){.rest = text});
  return line && !strchr("0123456789+-.", *skip_blanks(line));
}

/* Copies a cell without its quotes, and returns the next, or NULL after the
 * last. One that is too long ends in a sign that no number or name has. */
static const char *take_cell(const char *s, char separator, char cell[CELL]) {
  size_t n = 0;
  for (bool quoted = false; *s && *s != '\n' && (quoted || *s != separator);
       s++) {
    if (*s == '"')
      quoted = !quoted;
    else if (n == CELL - 1)
      cell[n - 1] = '~';
    else if (n > 0 || !is_blank(*s))
      cell[n++] = *s;
  }
  while (n > 0 && is_blank(cell[n - 1])) n--;
  cell[n] = '\0';
  return *s == separator ? s + 1 : NULL;
}

static bool find_columns(struct table *t, const char *header,
                         const char *const *names,
                         int (*compare)(const char *, const char *)) {
  memset(t->column, 0, sizeof t->column);
  for (t->width = 0; header;) {
    char cell[CELL];
    int c = VALUE;
    header = take_cell(header, t->separator, cell);
    t->width++;
    while (c >= 0 && compare(cell, names[c]) != 0) c--;
    if (c < 0) continue;
    if (t->column[c]) return FAULT(t->at, "two columns are called '%s'", cell);
    t->column[c] = t->width;
  }
  return true;
}

static int dimension_of(const expmid_operator *A) {
  return A->grid ? A->grid->box.dimension : 1;
}

/* The header is the first line that names the first axis; a title may precede.
 */
static bool read_header(const struct restart *r, struct table *t) {
  const char *names[] = {r->A->grid ? "x" : "index", "y", "z", "t", r->name};
  *t = (struct table){r->text, .at = start_of(r->path, r->named_at)};
  for (const char *line; !t->column[0];) {
    line = is_table(t->rest) ? next_row(t) : NULL;
    t->at.line += t->at.line == 0;
    if (!line)
      return FAULT(
          t->at, "expected numbers, or a header with the columns '%s' and '%s'",
          names[0], r->name);
    t->separator = line[strcspn(line, ",;\t\n")];
    if (!t->separator || t->separator == '\n') continue;
    /* T, X and U may be species, so case is ignored only as a last resort. */
    if (!find_columns(t, line, names, strcmp) ||
        (!t->column[0] && !find_columns(t, line, names, strcasecmp)))
      return false;
  }
  for (int d = 1; d < 3; d++)
    if ((d < dimension_of(r->A)) != (t->column[d] > 0))
      return FAULT(
          t->at,
          "the table has %s column '%s', but the problem has %s such axis",
          t->column[d] ? "a" : "no", names[d], t->column[d] ? "no" : "one");
  return t->column[VALUE] || FAULT(t->at, "no column is called '%s'", r->name);
}

/* Between semicolons, a comma can only be a decimal one. */
static bool read_cell(const struct table *t, char *cell, double *value) {
  char *comma = strchr(cell, ','), *s = cell;
  if (comma && t->separator == ';') *comma = '.';
  return text_number(&s, value, t->at) &&
         (!*s || FAULT(t->at, "'%s' is not one number", cell));
}

/* Reads the columns from `first` to `last`, of those that are there. */
static bool read_row(const struct table *t, const char *line, size_t first,
                     size_t last, double row[COLUMNS]) {
  size_t count = 0, filled = 0;
  while (line) {
    char cell[CELL];
    line = take_cell(line, t->separator, cell);
    count++;
    if (*cell) filled = count;
    for (size_t c = first; c <= last; c++)
      if (t->column[c] == count && !read_cell(t, cell, &row[c])) return false;
  }
  if (filled > t->width)
    return FAULT(
        t->at,
        "the row has %zu cells and the header %zu; is there a decimal comma?",
        filled, t->width);
  for (size_t c = 0; c < COLUMNS; c++)
    if (t->column[c] > count)
      return FAULT(t->at,
                   "the row has %zu of %zu cells; is the file cut short?",
                   count, t->width);
  return true;
}

bool restart_times(const struct restart *r, double t, struct times *times) {
  struct table table;
  double row[COLUMNS] = {0};
  if (!read_header(r, &table)) return false;
  *times = (struct times){INFINITY, -INFINITY, INFINITY};
  for (const char *line;
       table.column[TIME] && (line = next_row(&table)) != NULL;) {
    if (!read_row(&table, line, TIME, TIME, row)) return false;
    times->first = fmin(times->first, row[TIME]);
    times->last = fmax(times->last, row[TIME]);
    if (fabs(row[TIME] - t) < fabs(times->nearest - t))
      times->nearest = row[TIME];
  }
  if (times->first > times->last) *times = (struct times){t, t, t};
  return true;
}

static bool find_node(const expmid_operator *A, const struct table *t,
                      const double row[COLUMNS], size_t node[3]) {
  const struct grid *g = A->grid;
  for (int d = 0; d < 3 && d < dimension_of(A); d++) {
    double j = g ? (row[d] - g->box.lower[d]) / g->h[d] : row[d] - 1;
    size_t last = g ? g->box.cells[d] : A->points - 1;
    if (fabs(j - rint(j)) <= ROUNDED && j > -0.5 && j < (double)last + 0.5)
      node[d] = (size_t)fabs(rint(j));
    else if (g)
      return FAULT(t->at,
                   "%c = %.15g is no node of this grid, which has %zu cells "
                   "from %g to %g",
                   "xyz"[d], row[d], last, g -> box.lower[d], g->box.upper[d]);
    else
      return FAULT(t->at, "the index %.15g is not one of 1 to %zu", row[d],
                   A->points);
  }
  return true;
}

/* Neither a fixed node, nor the repeated end of a periodic axis. */
static size_t unknown_at(const struct restart *r, const size_t node[3]) {
  size_t point = point_of_node(r->A, node), own[3];
  if (point == SIZE_MAX) return SIZE_MAX;
  node_of_point(r->A, point, own);
  point += r->species * r->A->points;
  return memcmp(own, node, sizeof own) == 0 && r->A->mass[point] > 0 ? point
                                                                     : SIZE_MAX;
}

static bool all_were_read(const struct restart *r, const struct table *t) {
  const expmid_operator *A = r->A;
  for (size_t i = 0; i < A->points; i++) {
    char where[PLACE_WORDS];
    if (!isnan(r->u[r->species * A->points + i])) continue;
    word_point(A, i, NULL, where);
    return FAULT(
        t->at,
        "there is no row for %s; is the file cut short, or from another grid?",
        where);
  }
  return true;
}

/* An unknown is NaN until its row comes. */
bool restart_read(const struct restart *r, double t) {
  struct table table;
  if (!read_header(r, &table)) return false;
  for (size_t i = r->species * r->A->points, n = 0; n < r->A->points; i++, n++)
    r->u[i] = r->A->mass[i] > 0 ? NAN : 0;
  for (const char *line; (line = next_row(&table)) != NULL;) {
    double row[COLUMNS] = {[TIME] = t};
    size_t node[3] = {0};
    if (table.column[TIME] && !read_row(&table, line, TIME, TIME, row))
      return false;
    if (row[TIME] != t) continue;
    if (!read_row(&table, line, 0, VALUE, row) ||
        !find_node(r->A, &table, row, node))
      return false;
    size_t i = unknown_at(r, node);
    if (i == SIZE_MAX) continue;
    if (!isnan(r->u[i]))
      return FAULT(table.at, "this node has had a row already");
    r->u[i] = row[VALUE];
  }
  return all_were_read(r, &table);
}

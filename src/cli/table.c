/* The result of converge, as text, CSV, LaTeX or a picture. */
#include "cli/cli.h"
#include "cli/columns.h"
#include "cli/escape.h"
#include "cli/gnuplot.h"

static double order_of(const struct column *c, const expmid_report *rows,
                       size_t i) {
  if (i == 0) return NAN;
  double order = log(value_of(c, &rows[i - 1]) / value_of(c, &rows[i])) /
                 log((double)rows[i].steps / (double)rows[i - 1].steps);
  return isfinite(order) ? order : NAN;
}

static void print_csv(const struct request *r, const expmid_report *rows) {
  for (size_t line = 0; line <= r->rows; line++) {
    line ? printf("%zu", rows[line - 1].steps) : printf("N");
    for (size_t t = 0; t < TABLES; t++)
      for (const struct column *c = columns[t]; c->name; c++)
        for (int order = 0; order <= (c->kind == WITH_ORDER); order++) {
          double x = !line   ? NAN
                     : order ? order_of(c, rows, line - 1)
                             : value_of(c, &rows[line - 1]);
          line ? printf(isnan(x) ? "," : ",%.17g", x)
               : printf(",%s%s", order ? "order_" : "", c->name);
        }
    putchar('\n');
  }
}

static void print_cell(bool latex, int width, const char *text) {
  printf("%s%*s", latex ? " &" : "", width, text);
}

static void print_number(bool latex, enum kind kind, double x, int width) {
  char text[ROUNDED] = "";
  if ((kind == LOWER || kind == UPPER) && !isnan(x))
    rounded(text, x, kind == UPPER);
  else if (!isnan(x))
    (void)snprintf(text, sizeof text,
                   kind == INDEX && x < 1e6 ? "%.4f" : "%.4e", x);
  print_cell(latex, width, text);
}

/* Line 0 is the heading.  A column that does not apply is left out. */
static void print_line(bool latex, const struct column *c,
                       const expmid_report *rows, size_t line) {
  line ? printf("%7zu", rows[line - 1].steps)
       : printf("%7s", latex ? "$N$" : "N");
  for (; c->name; c++) {
    if (isnan(value_of(c, rows))) continue;
    if (line)
      print_number(latex, c->kind, value_of(c, &rows[line - 1]), 13);
    else
      print_cell(latex, 13, latex ? c->latex : c->name);
    if (c->kind == WITH_ORDER && line)
      print_number(latex, INDEX, order_of(c, rows, line - 1), 9);
    if (c->kind == WITH_ORDER && !line) print_cell(latex, 9, "order");
  }
  puts(!latex ? "" : line ? " \\\\" : " \\\\ \\hline");
}

/* What the bounds rest on; the weakest of the rows counts. */
static void print_footing(const struct request *r, const expmid_report *rows) {
  const expmid_report *weakest = NULL;
  for (size_t i = 0; i < r->rows; i++)
    if (has_bound(&rows[i]) && (!weakest || !rows[i].proved))
      weakest = &rows[i];
  if (weakest && weakest->proved)
    printf("; bounds proved");
  else if (weakest)
    printf("; bounds on trust, as the slope is %s", weakest->slope_bound);
  putchar('\n');
}

void print_table(const struct request *r, const char *against,
                 const expmid_report *rows) {
  bool latex = r->format == LATEX;
  if (r->format == CSV) {
    print_csv(r, rows);
    return;
  }
  if (latex) {
    printf("\\noindent\\texttt{");
    put_latex(stdout, r->file);
  }
  printf("%s: %s, against %s", latex ? "}" : r->file, rows->method, against);
  print_footing(r, rows);
  for (size_t t = 0; t < TABLES; t++) {
    int cells = 0;
    for (const struct column *c = columns[t]; c->name; c++)
      if (!isnan(value_of(c, rows))) cells += 1 + (c->kind == WITH_ORDER);
    if (cells == 0) continue;
    printf(latex ? "\n\\medskip\\noindent\\begin{tabular}{%.*s}\n" : "\n",
           cells + 1, "rrrrrrr");
    for (size_t line = 0; line <= r->rows; line++)
      print_line(latex, columns[t], rows, line);
    if (latex) puts("\\end{tabular}");
  }
}

/* A logarithmic axis cannot show a zero, so that is drawn at 1e-18. */
bool plot_orders(struct output *to, const char *title, size_t count,
                 const expmid_report *rows) {
  FILE *script = gnuplot_begin(to, 900, 640);
  if (!script) return gnuplot_finish(to, NULL);
  (void)fputs("set title ", script);
  put_gnuplot(script, title);
  (void)fputs("\nset key outside right top\n$data << END\n", script);
  size_t shown = isnan(rows->E_U) ? 3 : 6;
  for (size_t i = 0; i < count; i++) {
    (void)fprintf(script, "%zu", rows[i].steps);
    for (size_t j = 0; j < shown; j++) {
      double value = value_of(&columns[j / 3][j % 3], &rows[i]);
      (void)fprintf(script, " %.9g", value > 0 ? value : 1e-18);
    }
    (void)fputc('\n', script);
  }
  (void)fprintf(script,
                "END\nset logscale xy\nset format y '%%.0e'\nset grid\nset "
                "xlabel 'steps'\nset xrange [%g:%g]\nplot ",
                0.8 * (double)rows->steps,
                1.25 * (double)rows[count - 1].steps);
  for (size_t j = 0; j < shown; j++)
    (void)fprintf(script,
                  "$data using 1:%zu:xtic(1) with linespoints linewidth 2 "
                  "dashtype %zu title '%s'%s",
                  j + 2, 1 + j / 3, columns[j / 3][j % 3].name,
                  j + 1 < shown ? ", " : "\n");
  return gnuplot_finish(to, script);
}

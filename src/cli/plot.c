/* Pictures, by gnuplot.  It reads a script on its standard input and draws on
 * its standard output, so no file name ever stands in a command. */
#include "cli/cli.h"
#include "cli/columns.h"
#include "cli/escape.h"
#include <spawn.h>
#include <strings.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;

static const char *terminal_for(const char *path) {
  static const char *const terminals[][2] = {
      {".png", "pngcairo size 900,640"},
      {".pdf", "pdfcairo size 15cm,10.5cm"},
      {".svg", "svg size 900,640 background 'white'"}};
  const char *extension = strrchr(path, '.');
  for (size_t i = 0; extension && i < COUNT(terminals); i++)
    if (strcasecmp(extension, terminals[i][0]) == 0) return terminals[i][1];
  return NULL;
}

/* With no script, it only tries whether gnuplot is there. */
static bool run_gnuplot(FILE *script, FILE *picture) {
  char *arguments[] = {"gnuplot", "-d", script ? "/dev/stdin" : "/dev/null",
                       NULL};
  posix_spawn_file_actions_t actions;
  pid_t child = 0;
  int status = 1;
  /* In a locale without UTF-8 gnuplot warns of its own symbols. */
  if (setenv("LC_ALL", "C.UTF-8", 1) != 0 ||
      posix_spawn_file_actions_init(&actions) != 0)
    return false;
  if (script)
    posix_spawn_file_actions_adddup2(&actions, fileno(script), STDIN_FILENO);
  if (picture)
    posix_spawn_file_actions_adddup2(&actions, fileno(picture), STDOUT_FILENO);
  if (posix_spawnp(&child, "gnuplot", &actions, NULL, arguments, environ) == 0)
    waitpid(child, &status, 0);
  posix_spawn_file_actions_destroy(&actions);
  return status == 0;
}

bool plot_possible(const char *path) {
  const char *cause =
      !terminal_for(path) ? "the name must end in .png, .pdf or .svg"
      : !run_gnuplot(NULL, NULL)
          ? "gnuplot is missing; install it (on Debian, gnuplot-nox)"
          : NULL;
  if (cause) (void)fprintf(stderr, "%s: cannot plot: %s\n", path, cause);
  return !cause;
}

static FILE *begin(const struct output *to, const char *title) {
  FILE *script = tmpfile();
  if (!script) return NULL;
  (void)fprintf(script,
                "set encoding utf8\nset terminal %s noenhanced\nset title ",
                terminal_for(to->path));
  put_gnuplot(script, title);
  (void)fputs("\nset key outside right top\n$data << END\n", script);
  return script;
}

static bool finish(struct output *to, FILE *script) {
  bool done = script && fseek(script, 0, SEEK_SET) == 0 && !ferror(script) &&
              run_gnuplot(script, to->file);
  if (script) (void)fclose(script);
  if (!done) (void)fprintf(stderr, "%s: gnuplot could not draw it\n", to->path);
  return done;
}

/* A picture has no use for more than `most` points along an axis. */
static size_t stride_for(size_t extent, size_t most) {
  return (extent + most - 1) / most;
}

static void draw_curves(FILE *script, size_t count,
                        const struct state *states) {
  const struct model *m = states->model;
  size_t extent = state_extent(m, 0), node[3] = {0};
  for (; node[0] < extent; node[0] += stride_for(extent, 20000)) {
    double x[3] = {0};
    for (size_t i = 0; i < count; i++)
      (void)fprintf(script, "%.9g ", state_at(states[i], node, x));
    (void)fprintf(script, "%.15g\n", x[0]);
  }
  (void)fprintf(script,
                "END\nset xlabel '%s'\nset ylabel 'u'\nset offsets 0, 0, graph "
                "0.02, graph 0.02\nplot ",
                m->box.dimension ? "x" : "index");
  for (size_t i = 0; i < count; i++)
    (void)fprintf(script,
                  "$data using %zu:%zu with %s linecolor rgb '#%02x%02x%02x' "
                  "title 't = %g'%s",
                  count + 1, i + 1,
                  m->box.dimension ? "lines linewidth 2"
                                   : "points pointtype 7 pointsize 0.6",
                  (unsigned)(190 - 45 * i), (unsigned)(210 - 38 * i),
                  (unsigned)(235 - 25 * i), states[i].t,
                  i + 1 < count ? ", " : "\n");
}

/* In three dimensions, the slice through the middle of z. */
static void draw_map(FILE *script, struct state s) {
  const expmid_box *box = &s.model->box;
  size_t nx = state_extent(s.model, 0), ny = state_extent(s.model, 1);
  size_t node[3] = {0, 0, state_extent(s.model, 2) / 2};
  double x[3] = {0}, shape = (box->upper[1] - box->lower[1]) /
                             (box->upper[0] - box->lower[0]);
  for (; node[1] < ny;
       node[1] += stride_for(ny, 600), (void)fputc('\n', script))
    for (node[0] = 0; node[0] < nx; node[0] += stride_for(nx, 600)) {
      double u = state_at(s, node, x);
      (void)fprintf(script, "%.15g %.15g %.9g\n", x[0], x[1], u);
    }
  (void)fprintf(script,
                "END\nset xlabel 'x'\nset ylabel 'y'\nset cblabel 'u at t = %g",
                s.t);
  (void)fprintf(script, box->dimension == 3 ? ", z = %g'\n" : "'\n", x[2]);
  (void)fprintf(
      script,
      "set size ratio %g\nset autoscale fix\nset palette defined (0 '#2166ac', "
      "1 '#f7f7f7', 2 '#b2182b')\nplot $data with image notitle\n",
      fmin(4, fmax(0.25, shape)));
}

bool plot_states(struct output *to, const char *title, size_t count,
                 const struct state *states) {
  FILE *script = begin(to, title);
  if (script && states->model->box.dimension < 2)
    draw_curves(script, count, states);
  if (script && states->model->box.dimension >= 2) draw_map(script, *states);
  return finish(to, script);
}

/* A logarithmic axis cannot show a zero, so that is drawn at 1e-18. */
bool plot_orders(struct output *to, const char *title, size_t count,
                 const expmid_report *rows) {
  FILE *script = begin(to, title);
  if (!script) return finish(to, NULL);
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
  return finish(to, script);
}

/* Running gnuplot.  It reads a script on its standard input and draws on its
 * standard output, so no name of the user's ever stands in a command. */
#include "cli/gnuplot.h"
#include "vector/vector.h"
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;

static const struct terminal {
  const char *extension, *name, *unit;
  double pixel; /* in that unit */
} terminals[] = {{".png", "pngcairo", "", 1},
                 {".pdf", "pdfcairo", "cm", 1 / 40.0},
                 {".svg", "svg background 'white'", "", 1},
                 {".gif", "gif animate delay 8 font 'sans,11'", "", 1}};

static const struct terminal *terminal_for(const char *path) {
  for (size_t i = 0; i < COUNT(terminals); i++)
    if (has_extension(path, terminals[i].extension)) return &terminals[i];
  return NULL;
}

/* What gnuplot says is shown only if it fails, since it counts the frames of a
 * film aloud.  With no script, this only tries whether gnuplot is there. */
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
  FILE *said = tmpfile(), *streams[] = {script, picture, said};
  for (int i = STDIN_FILENO; i <= STDERR_FILENO; i++)
    if (streams[i])
      posix_spawn_file_actions_adddup2(&actions, fileno(streams[i]), i);
  if (posix_spawnp(&child, "gnuplot", &actions, NULL, arguments, environ) == 0)
    waitpid(child, &status, 0);
  posix_spawn_file_actions_destroy(&actions);
  if (said && status != 0) copy_file(said, stderr);
  if (said) (void)fclose(said);
  return status == 0;
}

bool gnuplot_possible(const char *path) {
  const char *cause =
      !terminal_for(path) ? "the name must end in .png, .pdf, .svg or .gif"
      : !run_gnuplot(NULL, NULL)
          ? "gnuplot is missing; install it (on Debian, gnuplot-nox)"
          : NULL;
  if (cause) (void)fprintf(stderr, "%s: cannot plot: %s\n", path, cause);
  return !cause;
}

FILE *gnuplot_begin(const struct output *to, size_t width, size_t height) {
  const struct terminal *t = terminal_for(to->path);
  FILE *script = t ? tmpfile() : NULL;
  if (script)
    (void)fprintf(script,
                  "set encoding utf8\n"
                  "set terminal %s size %g%s,%g%s noenhanced\n",
                  t->name, t->pixel * (double)width, t->unit,
                  t->pixel * (double)height, t->unit);
  return script;
}

bool gnuplot_finish(struct output *to, FILE *script) {
  bool done = script && fseek(script, 0, SEEK_SET) == 0 && !ferror(script) &&
              run_gnuplot(script, to->file);
  if (script) (void)fclose(script);
  if (!done) (void)fprintf(stderr, "%s: gnuplot could not draw it\n", to->path);
  return done;
}

/* What solve and converge both do around a run. */
#include "cli/cli.h"
#include <omp.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool same_file(const char *a, const char *b) {
  struct stat one, other;
  if (!a || !b) return false;
  if (stat(a, &one) != 0 || stat(b, &other) != 0) return strcmp(a, b) == 0;
  return S_ISREG(one.st_mode) && one.st_dev == other.st_dev &&
         one.st_ino == other.st_ino;
}

int open_outputs(const struct model *m, size_t count, struct output *outputs) {
  for (size_t i = 0; i < count; i++) {
    const char *path = outputs[i].path;
    bool clash = same_file(path, place_of(m, END).file);
    for (size_t key = 0; key < KEYS; key++)
      clash |= same_file(path, m->paths[key]);
    for (size_t j = 0; j < i; j++) clash |= same_file(path, outputs[j].path);
    if (clash)
      (void)fprintf(stderr, "%s: this is already an input or another output\n",
                    path);
    if (clash || !output_open(&outputs[i])) return BAD_INPUT;
  }
  return DONE;
}

int make_solver(const struct model *m, const expmid_problem *problem,
                const expmid_options *options, expmid_solver **s) {
  const char *why = NULL;
  int status = expmid_solver_alloc(s, problem, options, &why);
  if (status == GSL_SUCCESS) return DONE;
  if (strstr(why, "initial"))
    (void)fprintf(stderr, "%s:%zu: %s\n", place_of(m, END).file,
                  place_of(m, given(m, INITIAL) ? INITIAL : INITIAL_FILE).line,
                  why);
  else
    (void)fprintf(stderr, "expmid: %s\n", why);
  return status == GSL_EINVAL ? BAD_INPUT : FAILED;
}

int explain(const struct model *m, const expmid_solver *s, int status) {
  clear_progress();
  if (status == GSL_SUCCESS) return DONE;
  enum key key = status == GSL_EDOM     ? SLOPE_BOUND
                 : status == GSL_EINVAL ? STIFFNESS
                                        : m->culprit;
  const char *cause = s ? expmid_solver_message(s) : gsl_strerror(status);
  struct place at = place_of(m, key);
  if (!given(m, key) || (status == GSL_EINVAL && !strstr(cause, "definite")))
    at = (struct place){at.file, .message = at.message};
  word_fault(at, "%s", cause);
  (void)fprintf(stderr, "%s\n", at.message);
  return status == GSL_EDOM || status == GSL_EINVAL ? BAD_INPUT : FAILED;
}

static bool progress_shown;

/* On a terminal, five times a second, and not for a run that is over at once.
 */
void show_progress(const struct model *m, const expmid_report *report) {
  static double due;
  double now = omp_get_wtime();
  if (now < due) return;
  const expmid_problem *p = &m->problem;
  if (due > 0 && isatty(STDERR_FILENO)) {
    (void)fprintf(stderr, "\r%3.0f%%  t = %-11.6g step %zu, pass %zu\033[K",
                  100 * (report->t - p->start) / (p->end - p->start), report->t,
                  report->steps, report->passes);
    progress_shown = true;
  }
  due = now + 0.2;
}

void clear_progress(void) {
  if (progress_shown) (void)fputs("\r\033[K", stderr);
  progress_shown = false;
}

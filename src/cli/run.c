/* What solve and converge both do around a run. */
#include "cli/cli.h"
#include <sys/stat.h>
#include <unistd.h>

#define SPOILT                                                                 \
  "Round-off may have grown as large as the solution, so neither the result "  \
  "nor its estimate can be trusted. Try a shorter time or a smaller domain"

/* A transform or a solve spreads its round-off over the whole domain.  Products
 * with A keep it small where the solution is small. */
const char *spoilt_advice(const struct model *m) {
  return strcmp(expmid_operator_backend(m->problem.A), "lanczos") == 0
             ? SPOILT "."
             : SPOILT "; or --backend lanczos, whose round-off stays local.";
}

int check_loaded(const struct model *m, int status) {
  if (status == GSL_SUCCESS) return DONE;
  (void)fprintf(stderr, "%s\n", m->message);
  return status == GSL_EINVAL ? BAD_INPUT : FAILED;
}

int out_of_memory(void) {
  (void)fputs("expmid: memory ran out\n", stderr);
  return FAILED;
}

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
    bool clash = false;
    for (size_t j = 0; j < m->input_count; j++)
      clash |= same_file(path, m->inputs[j]);
    for (size_t j = 0; j < i; j++) clash |= same_file(path, outputs[j].path);
    if (clash)
      (void)fprintf(stderr, "%s: this is already an input or another output\n",
                    path);
    if (clash || !output_open(&outputs[i])) return BAD_INPUT;
  }
  return DONE;
}

static void complain(const struct model *m, enum cause cause, const char *why) {
  struct place at = model_blame(m, cause);
  word_fault(at, "%s", why);
  (void)fprintf(stderr, "%s\n", at.message);
}

int make_solver(const struct model *m, const expmid_problem *problem,
                const expmid_options *options, expmid_solver **s) {
  struct fault fault = {NULL, NO_CAUSE};
  int status = solver_make(s, problem, options, &fault);
  if (status == GSL_SUCCESS) return DONE;
  if (fault.cause == NO_CAUSE)
    (void)fprintf(stderr, "expmid: %s\n", fault.why);
  else
    complain(m, fault.cause, fault.why);
  return status == GSL_EINVAL ? BAD_INPUT : FAILED;
}

static bool progress_shown;

/* On a terminal, five times a second, and not for a short run. */
int show_progress(expmid_solver *s, void *model) {
  static double due;
  double now = clock_seconds();
  if (now < due) return GSL_SUCCESS;
  const expmid_problem *p = &((const struct model *)model)->problem;
  const expmid_report *r = expmid_solver_report(s);
  if (due > 0 && isatty(STDERR_FILENO)) {
    (void)fprintf(stderr, "\r%3.0f%%  t = %-11.6g step %zu, pass %zu\033[K",
                  100 * (r->t - p->start) / (p->end - p->start), r->t, r->steps,
                  r->passes);
    progress_shown = true;
  }
  due = now + 0.2;
  return GSL_SUCCESS;
}

/* The library's message cannot name an option of the command. */
static void advise(const struct model *m, const expmid_report *r, int status) {
  if (r->spoilt)
    (void)fprintf(stderr, "expmid: %s\n", spoilt_advice(m));
  else if (status == GSL_ETOL && (r->lost || r->useless))
    (void)fputs("expmid: with --no-bound the tolerance limits an estimate of "
                "the error instead\n",
                stderr);
}

int check_run(const struct model *m, const expmid_solver *s, int status) {
  if (progress_shown) (void)fputs("\r\033[K", stderr);
  progress_shown = false;
  if (status == GSL_SUCCESS) return DONE;
  if (status == GSL_EOF) return FAILED;
  if (!s) return out_of_memory();
  complain(m, solver_cause(s), expmid_solver_message(s));
  advise(m, expmid_solver_report(s), status);
  return status == GSL_EDOM || status == GSL_EINVAL ? BAD_INPUT : FAILED;
}

/* The expmid command: see expmid.1. */
#include "cli/cli.h"
#include <errno.h>
#include <signal.h>
#include <unistd.h>

/* FFTW has no way but abort() to report that memory ran out. */
static void end_by_abort(int number) {
  static const char message[] = "expmid: memory ran out\n";
  bool memory = errno == ENOMEM;
  remove_drafts();
  if (memory && write(STDERR_FILENO, message, sizeof message - 1) > 0)
    _exit(FAILED);
  (void)signal(number, SIG_DFL);
}

int main(int argc, char **argv) {
  static struct model model;
  struct request request = {0};
  int status = DONE;
  gsl_set_error_handler_off();
  sigaction(SIGABRT, &(struct sigaction){.sa_handler = end_by_abort}, NULL);
  if (read_arguments(argc, argv, &request, &status)) {
    if (request.threads) set_thread_count(request.threads);
    status =
        check_loaded(&model, model_load(&model, request.file, request.backend));
    if (status == DONE)
      status = request.converge ? converge(&request, &model)
                                : solve(&request, &model);
    model_free(&model);
  }
  free(request.times.t);
  if (fflush(stdout) == 0 && !ferror(stdout)) return status;
  (void)fprintf(stderr, "expmid: cannot write the results: %s\n",
                strerror(errno));
  return FAILED;
}

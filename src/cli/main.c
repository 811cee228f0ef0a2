/* The expmid command: see expmid.1. */
#include "cli/cli.h"
#include <errno.h>

int main(int argc, char **argv) {
  static struct model model;
  struct request request = {0};
  int status = DONE;
  gsl_set_error_handler_off();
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

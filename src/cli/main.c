/* The expmid command: see expmid.1. */
#include "cli/cli.h"
#include <errno.h>
#include <omp.h>
#include <string.h>

int main(int argc, char **argv) {
  static struct model model;
  struct request request = {0};
  int status = DONE;
  gsl_set_error_handler_off();
  if (read_arguments(argc, argv, &request, &status)) {
    if (request.threads) omp_set_num_threads((int)request.threads);
    int loaded = model_load(&model, request.file, request.backend);
    if (loaded == GSL_SUCCESS) {
      status = (request.converge ? converge : solve)(&request, &model);
    } else {
      (void)fprintf(stderr, "%s\n", model.message);
      status = loaded == GSL_EINVAL ? BAD_INPUT : FAILED;
    }
    model_free(&model);
  }
  if (fflush(stdout) == 0 && !ferror(stdout)) return status;
  (void)fprintf(stderr, "expmid: cannot write the results: %s\n",
                strerror(errno));
  return FAILED;
}

/* cvode FILE BACKEND SOLVER TOL debian|optimised [-o STATE.csv]
 * Solves a problem file with CVODE.  BACKEND is spectral for a box and lanczos
 * for matrices; neither does any work that CVODE has no use for. */
#include "cli/cli.h"
#include "peer.h"

int main(int argc, char **argv) {
  static struct model m;
  if (argc < 6) return BAD_INPUT;
  bool box = strcmp(argv[2], "spectral") == 0;
  if (model_load(&m, argv[1], box ? EXPMID_SPECTRAL : EXPMID_LANCZOS)) {
    (void)fprintf(stderr, "%s\n", m.message);
    return BAD_INPUT;
  }
  bool done = peer_solve(&m, argv[3], strtod(argv[4], NULL),
                         strcmp(argv[5], "optimised") == 0, m.initial);
  FILE *out = argc > 7 ? fopen(argv[7], "w") : NULL;
  if (out) write_state(out, (struct state){&m, m.problem.end, m.initial});
  if (out) done &= fclose(out) == 0;
  model_free(&m);
  return done ? DONE : FAILED;
}

/* What the command needs of a solver, beyond expmid.h. */
#ifndef SOLVER_H
#define SOLVER_H

#include "vector/vector.h"

/* expmid_solver_alloc, with the cause of a refusal; and the cause of the latest
 * failure of a run. */
int solver_make(expmid_solver **s, const expmid_problem *problem,
                const expmid_options *options, struct fault *fault);
enum cause solver_cause(const expmid_solver *s);

static inline bool has_tolerance(const expmid_options *o) {
  return o->tol > 0 || o->rtol > 0;
}

#endif

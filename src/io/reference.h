/* A fine solution that stands in for the true one.  It is stepped only as far
 * as it is asked, so nothing of its past is stored. */
#ifndef REFERENCE_H
#define REFERENCE_H

#include "expmid.h"

struct reference {
  expmid_problem problem;
  expmid_options options; /* of which the method counts */
  size_t steps;           /* in all; a break adds one */
  expmid_solver *solver;
  size_t taken, breaks_passed;
  double latest; /* the time last asked for */
};

/* The value at t.  An earlier time than the last makes it begin again.  After a
 * failure, r->solver has the message, unless it is NULL. */
int reference_value(struct reference *r, double t, double *u);
void reference_free(struct reference *r);

#endif

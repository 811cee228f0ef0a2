/* The states of a run at chosen times.  They wait in a file until the run is
 * over, since it may begin again, and so that memory holds only one. */
#ifndef RECORD_H
#define RECORD_H

#include "cli/output.h"
#include "cli/state.h"
#include "cli/times.h"

struct record {
  const struct model *model;
  struct times times;
  size_t taken;
  size_t between;      /* how many of those lay between nodes */
  double *u;           /* the state last taken or read */
  struct output spool; /* not opened for one time alone */
  struct pool pool;
};

/* What returns false has printed why.  The file lies beside the output. */
bool record_open(struct record *r, const struct output *beside);
/* For an observer: takes the times that the latest step has passed.  Returns a
 * GSL status, which is GSL_EOF if it has printed why the file failed. */
int record_take(struct record *r, expmid_solver *s);
/* The state is good until the next call. */
bool record_read(struct record *r, size_t i, struct state *state);
void record_close(struct record *r);

#endif

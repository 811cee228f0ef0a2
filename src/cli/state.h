/* The solution at one time, and the files that it is written to. */
#ifndef STATE_H
#define STATE_H

#include "io/model.h"
#include <stdio.h>

struct state {
  const struct model *model;
  double t;
  const double *u; /* a vector of the model's problem */
};

/* Each species in turn at all the nodes, for the caller to free.  This and
 * whatever returns bool below fail only if memory runs out. */
double *state_values(struct state s);

struct range {
  double least, most;
};
#define NO_RANGE ((struct range){INFINITY, -INFINITY})
void range_widen(struct range *r, size_t count, const double *values);

/* CSV, with a first column t if `timed`.  write_state gives a whole file. */
void write_heading(FILE *to, const struct model *m, bool timed);
bool write_rows(FILE *to, struct state s, bool timed);
bool write_state(FILE *to, struct state s);

/* x with as few digits as will read back exactly. */
enum { NUMERAL = 32 };
const char *numeral(char text[NUMERAL], double x);

#endif

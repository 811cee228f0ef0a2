/* The times of a problem: its start, its end, and the breaks between. */
#ifndef TIMELINE_H
#define TIMELINE_H

#include "io/values.h"

/* The breaks are those that the file names, and the switches in the formulas of
 * B.  If those are too many, they are left out, and *complete is false. */
bool read_times(struct values *v, const struct equation *equations,
                expmid_problem *problem, bool *complete);

#endif

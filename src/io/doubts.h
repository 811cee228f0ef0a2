/* What in a valid problem may not be what its author meant, or may not carry
 * over to another grid. */
#ifndef DOUBTS_H
#define DOUBTS_H

#include "io/values.h"

void note_doubts(struct values *v, expmid_operator *A,
                 const struct equation *equations);

/* Why the file would state another problem on a finer grid, or NULL. */
const char *why_unrefinable(const struct values *v);

#endif

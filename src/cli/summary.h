/* The result of solve, for a person or as JSON. */
#ifndef SUMMARY_H
#define SUMMARY_H

#include "cli/notes.h"

void print_summary(FILE *to, const struct outcome *o);
void print_json(FILE *to, const struct outcome *o);

#endif

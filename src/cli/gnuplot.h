/* Running gnuplot.  What returns false has printed why. */
#ifndef GNUPLOT_H
#define GNUPLOT_H

#include "cli/output.h"

/* Whether the name says which kind of picture, and gnuplot is there. */
bool gnuplot_possible(const char *path);
/* A script that has chosen the terminal, for a picture of this many pixels; or
 * NULL, which gnuplot_finish takes as a failure. */
FILE *gnuplot_begin(const struct output *to, size_t width, size_t height);
/* Runs the script, and closes it. */
bool gnuplot_finish(struct output *to, FILE *script);

#endif

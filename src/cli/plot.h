/* Pictures of a solution, with a panel for each species. */
#ifndef PLOT_H
#define PLOT_H

#include "cli/record.h"

/* How many equally spaced times a picture shows if none are named, and how many
 * of those that are named it has a use for. */
size_t plot_default_times(const struct model *m, const char *path);
size_t plot_most_times(const struct model *m, const char *path);

/* Prints why it fails. */
bool plot_record(struct output *to, const char *title, struct record *record);

#endif

/* Output files that are replaced whole or not at all. */
#ifndef OUTPUT_H
#define OUTPUT_H

#include <stdbool.h>
#include <stdio.h>

/* What is written to `file` reaches `path` only through outputs_commit.  An
 * output with no path is passed over.  A function that fails prints why. */
struct output {
  const char *path; /* "-" is the standard output */
  FILE *file;
  char *target, *draft; /* NULL if the path is a device or a pipe */
};

bool output_open(struct output *o);
/* A file to write and read back, beside an open output and on its disk.  Its
 * name is `draft`.  It is never committed. */
bool output_scratch(struct output *o, const struct output *beside);
bool output_is_standard(const struct output *o);
void output_rewind(struct output *o);
/* Replaces no file unless all have been written without error. */
bool outputs_commit(size_t count, struct output *outputs);
void outputs_close(size_t count, struct output *outputs);

/* Prints errno's reason, and returns false. */
bool cannot_write(const struct output *o);
bool copy_file(FILE *from, FILE *to); /* all of it; prints nothing */
bool has_extension(const char *path, const char *extension); /* NULL has none */

#endif

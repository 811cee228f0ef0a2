/* Text files as people save them, and messages about what is wrong in them. */
#ifndef TEXT_H
#define TEXT_H

#include "vector/vector.h"

/* Where a piece of input stands, and room for a message about it.  A reader
 * that fails returns false or NULL, and has written the message. */
struct place {
  const char *file; /* NULL for a text that was never a file */
  size_t line;      /* 0 for the file as a whole */
  const char *key;  /* or NULL */
  char *message;    /* MESSAGE bytes */
  int *status;      /* optional: set if the input is not what is to blame */
};
enum { MESSAGE = 2048 };
enum { MOST_NOTES = 6 }; /* on what is valid, but may not have been meant */

/* Writes "file:line: key: cause". */
__attribute__((format(printf, 2, 3))) void word_fault(struct place at,
                                                      const char *cause, ...);
#define FAULT(...) (word_fault(__VA_ARGS__), false)

static inline bool failed_with(int status, struct place at) {
  if (at.status) *at.status = status;
  return false;
}

static inline bool no_memory(struct place at) {
  word_fault(at, "memory ran out");
  return failed_with(GSL_ENOMEM, at);
}

/* The start of a file that was named at another place. */
static inline struct place start_of(const char *path, struct place named_at) {
  return (struct place){path, 0, NULL, named_at.message, named_at.status};
}

/* The contents of a file, for the caller to free: UTF-8 or some code page, with
 * '\n' between lines.  UTF-16 and UTF-32 are decoded, byte-order marks dropped,
 * and typographic spaces and minus signs made plain.  If the file cannot
 * be read, the fault lies with `named_at`. */
char *text_read(const char *path, size_t most_bytes, struct place named_at);
/* Does the last of that to a text that is in memory. */
void text_make_plain(char *text);

/* Cuts the next line off *rest, and counts it.  NULL at the end. */
char *text_line(char **rest, struct place *at);
char *text_trim(char *s);
/* The length of the well-formed UTF-8 character of several bytes at s, or 0. */
size_t text_wide_length(const char *s);

/* Reads one finite number, which a space or the end must follow, and advances
 * *s.  The exponent may be Fortran's.  The locale must be C's. */
bool text_number(char **s, double *value, struct place at);

/* Of `count` words, the one that takes the fewest edits to reach. */
size_t text_nearest(const char *word, const char *const *words, size_t count);

static inline bool is_digit(char c) { return c >= '0' && c <= '9'; }
static inline bool is_blank(char c) {
  return c == ' ' || (c >= '\t' && c <= '\r');
}

#endif

/* Text files as people save them, and messages about what is wrong in them. */
#ifndef TEXT_H
#define TEXT_H

#include "vector/vector.h"

/* Where a piece of input stands, and room for a message about it.  A reader
 * that fails returns false or NULL, and has written the message. */
struct place {
  const char *file;
  size_t line;     /* 0 for the file as a whole */
  const char *key; /* or NULL */
  char *message;   /* MESSAGE bytes */
};
enum { MESSAGE = 2048 };

/* Writes "file:line: key: cause". */
__attribute__((format(printf, 2, 3))) void word_fault(struct place at,
                                                      const char *cause, ...);
#define FAULT(...) (word_fault(__VA_ARGS__), false)

/* The contents of a file, for the caller to free: UTF-8 or some code page, with
 * '\n' between lines.  UTF-16 and UTF-32 are decoded, byte-order marks dropped,
 * and typographic spaces and minus signs made plain.  If the file cannot
 * be read, the fault lies with `named_at`. */
char *text_read(const char *path, size_t most_bytes, struct place named_at);

/* Cuts the next line off *rest, and counts it.  NULL at the end. */
char *text_line(char **rest, struct place *at);
char *text_trim(char *s);
/* The length of the well-formed UTF-8 character of several bytes at s, or 0. */
size_t text_wide_length(const char *s);

/* Reads one finite number, which a space or the end must follow, and advances
 * *s.  The exponent may be Fortran's. */
bool text_number(char **s, double *value, struct place at);

/* Of `count` words, the one that takes the fewest edits to reach. */
size_t text_nearest(const char *word, const char *const *words, size_t count);

static inline bool is_digit(char c) { return c >= '0' && c <= '9'; }
static inline bool is_blank(char c) {
  return c == ' ' || (c >= '\t' && c <= '\r');
}

#endif

/* Lines, numbers and words of a text, and messages about them. */
#include "io/text.h"
#include <ctype.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

size_t text_wide_length(const char *s) {
  const unsigned char *c = (const unsigned char *)s;
  size_t n = c[0] < 0xc2 || c[0] > 0xf4 ? 0
             : c[0] < 0xe0              ? 2
             : c[0] < 0xf0              ? 3
                                        : 4;
  for (size_t i = 1; i < n; i++)
    if ((c[i] & 0xc0) != 0x80) return 0;
  bool bad = (c[0] == 0xe0 && c[1] < 0xa0) || (c[0] == 0xed && c[1] > 0x9f) ||
             (c[0] == 0xf0 && c[1] < 0x90) || (c[0] == 0xf4 && c[1] > 0x8f);
  return bad ? 0 : n;
}

void word_fault(struct place at, const char *cause, ...) {
  char line[24] = "", words[MESSAGE / 2];
  va_list args;
  va_start(args, cause);
  (void)vsnprintf(words, sizeof words, cause, args);
  va_end(args);
  if (at.line) (void)snprintf(line, sizeof line, ":%zu", at.line);
  (void)snprintf(at.message, MESSAGE, "%.900s%s: %.64s%s%s", at.file, line,
                 at.key ? at.key : "", at.key ? ": " : "", words);
  for (char *c = at.message; *c;) {
    size_t n = text_wide_length(c);
    if (!n && !isprint((unsigned char)*c)) *c = '?';
    c += n ? n : 1;
  }
}

char *text_line(char **rest, struct place *at) {
  char *line = *rest;
  if (!*line) return NULL;
  char *end = line + strcspn(line, "\n");
  *rest = *end ? end + 1 : end;
  *end = '\0';
  at->line++;
  return line;
}

char *text_trim(char *s) {
  while (is_blank(*s)) s++;
  for (size_t n = strlen(s); n > 0 && is_blank(s[n - 1]); n--) s[n - 1] = '\0';
  return s;
}

bool text_number(char **s, double *value, struct place at) {
  char *word = *s, *end = NULL;
  while (is_blank(*word)) word++;
  if (!*word) return FAULT(at, "a number is missing; is the file cut short?");
  *value = strtod(word, &end);
  if (end > word && (*end == 'D' || *end == 'd')) {
    *end = 'e';
    *value = strtod(word, &end);
  }
  *s = end;
  if (end > word && (!*end || is_blank(*end)) && isfinite(*value)) return true;
  int length = (int)fmin(40, (double)strcspn(word, " \t"));
  if (*end == ',')
    return FAULT(
        at,
        "'%.*s' has a comma; write a decimal point, and spaces between numbers",
        length, word);
  return FAULT(at, "'%.*s' is not a finite number", length, word);
}

enum { LONGEST = 40 };

/* Levenshtein's distance, with a swap of neighbours as one edit. */
static size_t edits(const char *a, const char *b) {
  size_t m = strnlen(a, LONGEST), n = strnlen(b, LONGEST);
  size_t d[LONGEST + 1][LONGEST + 1] = {{0}};
  for (size_t i = 0; i <= m; i++)
    for (size_t j = 0; j <= n; j++) {
      size_t best = i + j;
      if (i && j) {
        best = d[i - 1][j - 1] + (tolower((unsigned char)a[i - 1]) != b[j - 1]);
        if (d[i - 1][j] < best) best = d[i - 1][j] + 1;
        if (d[i][j - 1] < best) best = d[i][j - 1] + 1;
      }
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1] &&
          d[i - 2][j - 2] < best)
        best = d[i - 2][j - 2] + 1;
      d[i][j] = best;
    }
  return d[m][n];
}

size_t text_nearest(const char *word, const char *const *words, size_t count) {
  size_t nearest = 0;
  for (size_t i = 1; i < count; i++)
    if (edits(word, words[i]) < edits(word, words[nearest])) nearest = i;
  return nearest;
}

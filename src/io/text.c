/* Lines, numbers and words of a text, and messages about them. */
#include "io/text.h"
#include <ctype.h>
#include <math.h>
#include <stdarg.h>
#include <stddef.h>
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
  char line[32] = "", words[MESSAGE / 2];
  va_list args;
  va_start(args, cause);
  (void)vsnprintf(words, sizeof words, cause, args);
  va_end(args);
  if (at.line)
    (void)snprintf(line, sizeof line, at.file ? ":%zu" : "line %zu", at.line);
  (void)snprintf(at.message, MESSAGE, "%.900s%s%s%.64s%s%s",
                 at.file ? at.file : "", line, at.file || at.line ? ": " : "",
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

/* Where long double is wider than double and rounds as IEEE 754 says, it holds
 * any 19 digits and the powers of ten up to the 27th exactly. */
#if LDBL_MANT_DIG == 64 || LDBL_MANT_DIG == 113
enum { EXACT_DIGITS = 19, EXACT_POWER = 27 };
#else
enum { EXACT_DIGITS = 15, EXACT_POWER = 0 };
#endif

static const long double powers_of_ten[] = {
    1e0L,  1e1L,  1e2L,  1e3L,  1e4L,  1e5L,  1e6L,  1e7L,  1e8L,  1e9L,
    1e10L, 1e11L, 1e12L, 1e13L, 1e14L, 1e15L, 1e16L, 1e17L, 1e18L, 1e19L,
    1e20L, 1e21L, 1e22L, 1e23L, 1e24L, 1e25L, 1e26L, 1e27L};

/* Appends the digits at *s to a number, and says how many they were. */
static ptrdiff_t take_digits(char **s, uint64_t *number) {
  char *c = *s, *first = c;
  uint64_t n = *number;
  for (; is_digit(*c); c++) n = 10 * n + (uint64_t)(*c - '0');
  *s = c;
  *number = n;
  return c - first;
}

/* Rounding twice is harmless unless the first result lies midway between two
 * doubles. */
static bool scale_exactly(uint64_t digits, ptrdiff_t power, double *value) {
  long double wide = (long double)digits;
  if (power < -EXACT_POWER || power > EXACT_POWER) return false;
  wide = power < 0 ? wide / powers_of_ten[-power] : wide * powers_of_ten[power];
  *value = (double)wide;
  long double opposite = wide + (wide - *value);
  return opposite == wide || opposite != (double)opposite;
}

/* What strtod would give, several times sooner, for the numbers that programs
 * write.  Returns the end of the number, or NULL to leave it to strtod. */
static char *plain_number(char *s, double *value) {
  bool negative = *s == '-';
  uint64_t digits = 0, exponent = 0;
  ptrdiff_t power = 0;
  s += negative;
  if (!is_digit(*s)) return NULL;
  while (*s == '0') s++;
  ptrdiff_t count = take_digits(&s, &digits);
  if (*s == '.') {
    char *fraction = ++s;
    while (count == 0 && *s == '0') s++;
    count += take_digits(&s, &digits);
    power = fraction - s;
  }
  if ((*s == 'e' || *s == 'E') && (s[1] == '-' || s[1] == '+')) {
    ptrdiff_t sign = s[1] == '-' ? -1 : 1;
    s += 2;
    ptrdiff_t length = take_digits(&s, &exponent);
    if (length < 1 || length > 3) return NULL;
    power += sign * (ptrdiff_t)exponent;
  }
  if (count > EXACT_DIGITS || (*s && !is_blank(*s))) return NULL;
  if (power == 0)
    *value = (double)digits;
  else if (!scale_exactly(digits, power, value))
    return NULL;
  if (negative) *value = -*value;
  return s;
}

bool text_number(char **s, double *value, struct place at) {
  char *word = *s, *end = NULL;
  while (is_blank(*word)) word++;
  if (!*word) return FAULT(at, "a number is missing; is the file cut short?");
  end = plain_number(word, value);
  if (!end) *value = strtod(word, &end);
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

/* Reading a text file, whatever its encoding and its line ends. */
#include "io/text.h"
#include <errno.h>
#include <iconv.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

struct bytes {
  char *data;
  size_t size;
};

/* Returns 0 or an errno.  The data end in a zero that `size` does not count. */
static int read_all(FILE *file, size_t most, struct bytes *b) {
  struct stat info;
  size_t room = 4096;
  if (fstat(fileno(file), &info) == 0 && S_ISREG(info.st_mode)) {
    if ((size_t)info.st_size > most) return EFBIG;
    room += (size_t)info.st_size;
  }
  for (;; room *= 2) {
    char *more = realloc(b->data, room + 1);
    if (!more) return ENOMEM;
    b->data = more;
    b->size += fread(more + b->size, 1, room - b->size, file);
    more[b->size] = '\0';
    if (b->size > most) return EFBIG;
    if (ferror(file)) return errno;
    if (feof(file)) return 0;
    /* An endless device is no text, and need not be read to the limit. */
    if (!more[room - 1] && !memcmp(more, more + 1, 8)) return 0;
  }
}

/* By the byte-order mark, or by where the zeros of a plain first letter lie. */
static const char *wide_encoding(struct bytes b) {
  const unsigned char *c = (const unsigned char *)b.data;
  if (b.size < 4) return NULL;
  if (c[0] && !c[2] && !c[3] && (!c[1] || c[1] == 0xfe)) return "UTF-32LE";
  if (!c[0] && !c[1] && c[3]) return "UTF-32BE";
  if ((c[0] == 0xff && c[1] == 0xfe) || (c[0] && !c[1])) return "UTF-16LE";
  if ((c[0] == 0xfe && c[1] == 0xff) || (!c[0] && c[1])) return "UTF-16BE";
  return NULL;
}

static bool narrow(struct bytes *b, const char *encoding) {
  size_t left = b->size, room = 2 * left + 1;
  if (room >= SIZE_MAX / 4) return false;
  iconv_t converter = iconv_open("UTF-8", encoding);
  if ((size_t)converter == (size_t)-1) return false;
  char *in = b->data, *result = calloc(room, 1), *out = result;
  room--; /* for the last zero */
  bool done = result && iconv(converter, &in, &left, &out, &room) != (size_t)-1;
  iconv_close(converter);
  free(b->data);
  *b = (struct bytes){result, done ? (size_t)(out - result) : 0};
  return done;
}

static bool is_plain(char c) { return (c >= ' ' && c <= '~') || c == '\n'; }

/* How much of a text needs no change.  Most are so to the end, and blocks of a
 * fixed length are checked many bytes at a time. */
static size_t plain_start(const char *text) {
  enum { BLOCK = 64 };
  size_t at = 0;
  for (size_t size = strlen(text); at + BLOCK <= size; at += BLOCK) {
    unsigned char odd = 0;
    for (size_t i = 0; i < BLOCK; i++) odd |= !is_plain(text[at + i]);
    if (odd) break;
  }
  return at;
}

void text_make_plain(char *text) {
  static const char *const table[][2] = {
      {"\r\r\n", "\n"},  {"\r\n", "\n"},    {"\r", "\n"},
      {"\x1a", ""},      {u8"\ufeff", ""},  {u8"\u200b", ""},
      {u8"\u00a0", " "}, {u8"\u2009", " "}, {u8"\u202f", " "},
      {u8"\u3000", " "}, {u8"\u2212", "-"}};
  char *out = text + plain_start(text);
  for (const char *in = out; *in;) {
    size_t i = is_plain(*in) || *in == '\t' ? COUNT(table) : 0;
    while (i < COUNT(table) &&
           strncmp(in, table[i][0], strlen(table[i][0])) != 0)
      i++;
    if (i == COUNT(table)) {
      *out++ = *in++;
      continue;
    }
    in += strlen(table[i][0]);
    if (*table[i][1]) *out++ = *table[i][1];
  }
  *out = '\0';
}

static bool decode(struct bytes *b, struct place at) {
  const char *encoding = wide_encoding(*b);
  if (strncmp(b->data, "\x1f\x8b", 2) == 0 ||
      strncmp(b->data, "PK\3\4", 4) == 0)
    return FAULT(at, "the file is compressed; unpack it first");
  if (encoding && !narrow(b, encoding))
    return FAULT(at, "the file is not text, or is broken %s", encoding);
  if (strlen(b->data) < b->size) {
    for (const char *c = b->data; *c; c++) at.line += *c == '\n';
    return FAULT(at, "the file is not text: it has a zero byte");
  }
  text_make_plain(b->data);
  return true;
}

char *text_read(const char *path, size_t most_bytes, struct place named_at) {
  struct bytes b = {0};
  FILE *file = fopen(path, "rb");
  int error = file ? read_all(file, most_bytes, &b) : errno;
  if (file) (void)fclose(file);
  const char *name = named_at.key ? path : "the file";
  char cause[128] = "";
  struct place at = start_of(path, named_at);
  at.line = 1;
  if (error == ENOMEM) failed_with(GSL_ENOMEM, at);
  if (error) (void)strerror_r(error, cause, sizeof cause);
  if (error == EFBIG)
    word_fault(named_at, "%s is too large; the limit is %zu MiB", name,
               most_bytes >> 20);
  else if (error || !b.data)
    word_fault(named_at, "cannot read %s: %s", name, cause);
  else if (decode(&b, at))
    return b.data;
  free(b.data);
  return NULL;
}

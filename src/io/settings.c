/* The sections and keys of a problem file, by inih. */
#include "io/settings.h"
#include <ctype.h>
#include <ini.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const char *const keys[KEYS] = {"x",
                                       "y",
                                       "z",
                                       "cells",
                                       "boundary",
                                       "stiffness",
                                       "mass",
                                       "diffusion",
                                       "source",
                                       "initial",
                                       "initial_file",
                                       "boundary_value",
                                       "load",
                                       "load_factor",
                                       "slope_bound",
                                       "exact",
                                       "start",
                                       "end",
                                       "breaks"};
static const char *const sections[] = {"space", "equation", "time",
                                       "constants"};

static const char *section_of(size_t key) {
  return sections[key < DIFFUSION ? 0 : key < START ? 1 : 2];
}

struct reader {
  struct settings *s;
  char *rest, *line; /* the whole of the line that inih has the start of */
  struct place at;
  size_t joined; /* lines that continue this one */
  bool failed;
};

static size_t name_length(const char *s) {
  size_t n = 0;
  while (isalnum((unsigned char)s[n]) || s[n] == '_') n++;
  return is_digit(*s) ? 0 : n;
}

/* Overwrites a comment with spaces.  One begins with ; or # at the start of a
 * line or after a space, outside a quoted value. */
static void blank_comment(char *line) {
  char *c = line + strcspn(line, "=;#\n");
  if (*c == '=') {
    c += 1 + strspn(c + 1, " \t");
    if (*c == '"' || *c == '\'')
      c += 1 + strcspn(c + 1, *c == '"' ? "\"\n" : "'\n");
  }
  for (; *c && *c != '\n'; c++)
    if ((*c == ';' || *c == '#') &&
        (c == line || is_blank(c[-1]) || c[-1] == ']'))
      break;
  memset(c, ' ', strcspn(c, "\n"));
}

/* An indented line continues a value unless it is a key or a section. */
static bool continues(char *line) {
  if (*line != ' ' && *line != '\t') return false;
  blank_comment(line);
  line += strspn(line, " \t");
  size_t name = name_length(line);
  const char *after = line + name + strspn(line + name, " \t");
  bool is_key =
      name > 0 && (*after == ':' || (*after == '=' && after[1] != '='));
  return !is_key && *line && *line != '\n' && *line != '[';
}

/* Gives inih the next line, or as much of it as fits. */
static char *feed(char *buffer, int room, void *stream) {
  struct reader *r = stream;
  for (; r->joined > 0 && !r->failed; r->joined--, r->at.line++) continue;
  char *line = r->failed ? NULL : text_line(&r->rest, &r->at);
  if (!line) return NULL;
  blank_comment(line);
  for (; strpbrk(line, "=:") && continues(r->rest); r->joined++) {
    r->rest[-1] = ' ';
    text_line(&r->rest, &(struct place){0});
  }
  r->line = text_trim(line);
  (void)snprintf(buffer, (size_t)room - 2, "%s", r->line);
  bool fits = *r->line == '['
                  ? strchr(buffer, ']') && r->line[strlen(r->line) - 1] == ']'
                  : !*r->line || strpbrk(buffer, "=:");
  r->failed =
      !fits &&
      !FAULT(r->at, "expected 'key = value' or '[section]', not '%.60s'",
             r->line);
  return r->failed ? NULL : buffer;
}

static char *unquote(char *value) {
  size_t n = strlen(value);
  if (n > 0 && value[n - 1] == ';') value[--n] = '\0';
  if (n < 2 || (*value != '"' && *value != '\'') || value[n - 1] != *value)
    return text_trim(value);
  value[n - 1] = '\0';
  return value + 1;
}

static bool set(struct setting *setting, const char *key, char *value,
                struct place at) {
  if (setting->value)
    return FAULT(at, "the key '%s' is repeated; it is also on line %zu", key,
                 setting->at.line);
  at.key = key;
  *setting = (struct setting){value, at};
  return *value || FAULT(at, "a value is missing");
}

static bool set_constant(struct reader *r, const char *name, char *value) {
  struct settings *s = r->s;
  size_t i = 0, length = strlen(name);
  if (length == 0 || name_length(name) != length || length >= sizeof *s->names)
    return FAULT(
        r->at,
        "'%.60s' cannot name a constant; use up to 63 letters, digits and _",
        name);
  while (i < s->constant_count && strcmp(name, s->names[i]) != 0) i++;
  if (i == MOST_CONSTANTS)
    return FAULT(r->at, "the limit is %d constants", MOST_CONSTANTS);
  if (i == s->constant_count)
    memcpy(s->names[s->constant_count++], name, length);
  return set(&s->constants[i], s->names[i], value, r->at);
}

static bool set_key(struct reader *r, const char *section, const char *name,
                    char *value) {
  const char *known =
      sections[text_nearest(section, sections, COUNT(sections))];
  if (*section && strcasecmp(section, known) != 0)
    return FAULT(
        r->at, "this line is in the unknown section [%s]; the nearest is [%s]",
        section, known);
  if (strcasecmp(section, "constants") == 0)
    return set_constant(r, name, value);
  size_t key = text_nearest(name, keys, KEYS);
  if (strcasecmp(name, keys[key]) != 0)
    return FAULT(r->at, "unknown key '%.60s'; the nearest is '%s', in [%s]",
                 name, keys[key], section_of(key));
  if (strcasecmp(section, section_of(key)) != 0)
    return FAULT(r->at, "the key '%s' belongs in [%s]", keys[key],
                 section_of(key));
  return set(&r->s->of[key], keys[key], value, r->at);
}

/* inih may have seen only the start of the value, so it is taken from the line.
 */
static int handle(void *user, const char *section, const char *name,
                  const char *value) {
  struct reader *r = user;
  char trimmed[64];
  (void)value;
  (void)snprintf(trimmed, sizeof trimmed, "%s", section);
  char *whole = unquote(text_trim(r->line + strcspn(r->line, "=:") + 1));
  r->failed = !set_key(r, text_trim(trimmed), name, whole);
  return !r->failed;
}

bool settings_read(struct settings *s, const char *path, char *message) {
  struct reader r = {s, .at = {path, 0, NULL, message}};
  memset(s, 0, sizeof *s);
  for (size_t key = 0; key < KEYS; key++)
    s->of[key].at = (struct place){path, 0, keys[key], message};
  r.rest = s->text = text_read(path, 1 << 20, r.at);
  if (!s->text) return false;
  int wrong = ini_parse_stream(feed, &r, handle, &r);
  if (r.failed) return false;
  /* A key that is missing is blamed on the end of the file. */
  for (size_t key = 0; key < KEYS; key++)
    if (!s->of[key].value) s->of[key].at.line = r.at.line ? r.at.line : 1;
  return wrong == 0 || FAULT(r.at, "inih cannot read the file");
}

void settings_free(struct settings *s) { free(s->text); }

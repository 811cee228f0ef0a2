/* Preparing a formula for muparser: looking up its names, and refusing what
 * muparser would misread, such as a decimal comma or an assignment. */
#include "formula/trace.h"
#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const char variable_names[] = "xyztu";

/* The formula is spelt twice: plainly, so that muparser's complaints make sense
 * to its author, and with the stand-ins that record it. */
struct spelling {
  char text[2][2 * LONGEST_FORMULA + 8];
  size_t length[2];
};

struct scanner {
  const char *next;
  struct scope scope;
  struct place at;
  muParserHandle_t parser;
  struct spelling out;
  bool after_operand, after_function;
  bool suspect; /* some comma may be a decimal one */
  struct level {
    bool call, digits; /* a function's; has a comma between digits */
    unsigned commas;
  } level[LONGEST_FORMULA + 1];
  size_t depth;
};

static void spell(struct scanner *s, int which, const char *text,
                  size_t length) {
  memcpy(s->out.text[which] + s->out.length[which], text, length);
  s->out.length[which] += length;
}

static void copy(struct scanner *s, size_t length, bool operand) {
  spell(s, 0, s->next, length);
  spell(s, 1, s->next, length);
  s->next += length;
  s->after_operand = operand;
  s->after_function = false;
}

static bool is_letter(char c) { return isalpha((unsigned char)c) || c == '_'; }

static bool scan_number(struct scanner *s) {
  size_t n = strspn(s->next, "0123456789."), mark = n;
  if (s->next[n] && strchr("eEdD", s->next[n])) {
    size_t digits = n + 1 + (s->next[n + 1] == '+' || s->next[n + 1] == '-');
    if (is_digit(s->next[digits]))
      n = digits + strspn(s->next + digits, "0123456789");
  }
  if (is_letter(s->next[n]) || s->next[n] == '(')
    return FAULT(s->at, "an operator is missing in '%.*s'; write 2*x, not 2x",
                 (int)n + 1, s->next);
  copy(s, n, true);
  for (int i = 0; i < 2 && mark < n; i++)
    s->out.text[i][s->out.length[i] - n + mark] = 'e';
  return true;
}

/* A constant is found by its exact name first, and then in any case. */
static bool find_constant(struct scope scope, const char *name, double *value) {
  static const struct constant known[] = {
      {"pi", M_PI}, {"_pi", M_PI}, {"e", M_E}, {"_e", M_E}};
  for (int loose = 0; loose < 2; loose++)
    for (size_t i = 0; i < scope.count + COUNT(known); i++) {
      const struct constant *c =
          i < scope.count ? &scope.constants[i] : &known[i - scope.count];
      *value = c->value;
      if ((loose ? strcasecmp : strcmp)(name, c->name) == 0) return true;
    }
  return false;
}

static const char *find_variable(const char *name) {
  return name[0] && !name[1] ? strchr(variable_names, name[0]) : NULL;
}

bool formula_reserves(const char *name) {
  return find_variable(name) || trace_function(name);
}

static bool unknown_name(struct scanner *s, const char *name) {
  char allowed[3 * VARIABLES + 1] = "", *end = allowed;
  for (size_t v = 0; v < VARIABLES; v++)
    if (s->scope.variables >> v & 1) {
      *end++ = variable_names[v];
      end = stpcpy(end, ", ");
    }
  if (!strcasecmp(name, "inf") || !strcasecmp(name, "nan") ||
      !strcasecmp(name, "infinity"))
    return FAULT(s->at, "'%s' is not a finite number", name);
  return FAULT(s->at,
               "'%s' is not known here; this formula may use %spi, and the "
               "names in [constants]",
               name, allowed);
}

static bool scan_name(struct scanner *s) {
  char name[64] = "";
  size_t n = 0;
  for (; is_letter(s->next[n]) || is_digit(s->next[n]); n++) {
    if (n == sizeof name - 1)
      return FAULT(s->at, "the name '%s...' is too long", name);
    name[n] = s->next[n];
  }
  const struct function *function = trace_function(name);
  const char *variable = find_variable(name);
  double value = 0;
  if (variable && s->scope.variables >> (variable - variable_names) & 1)
    value = trace_variable((enum variable)(variable - variable_names));
  else if (variable || (!function && !find_constant(s->scope, name, &value)))
    return unknown_name(s, name);
  if (function)
    trace_define_function(s->parser, name, function);
  else
    mupDefineConst(s->parser, name, value);
  copy(s, n, !function);
  s->after_function = function != NULL;
  while (function && is_blank(*s->next)) s->next++;
  return true;
}

static void scan_infix(struct scanner *s, const struct infix *infix) {
  const char *plain =
      strcmp(infix->spelling, "**") == 0 ? "^" : infix->spelling;
  spell(s, 0, plain, strlen(plain));
  if (*plain == ':') spell(s, 1, ")", 1);
  spell(s, 1, infix->stand_in, 1);
  if (*plain == '?') spell(s, 1, "(", 1);
  s->next += strlen(infix->spelling);
  s->after_operand = false;
}

/* max(1,2) has two arguments, but max(u,0,5) and sin(0,5) may be anything. */
static bool scan_comma(struct scanner *s) {
  struct level *level = &s->level[s->depth];
  level->digits |=
      s->after_operand && is_digit(s->next[-1]) && is_digit(s->next[1]);
  s->suspect |= level->digits;
  if (!level->call || (level->digits && level->commas > 0))
    return FAULT(s->at, "a comma only separates arguments; in place of a "
                        "decimal comma write a point, as in 0.5");
  level->commas++;
  copy(s, 1, false);
  return true;
}

static bool scan_symbol(struct scanner *s) {
  const struct infix *infix = trace_infix(s->next);
  char c = *s->next;
  if (c == ',') return scan_comma(s);
  if (c == '(')
    s->level[++s->depth] = (struct level){.call = s->after_function};
  if (c == ')' && s->depth > 0) s->depth--;
  if (infix && s->after_operand)
    scan_infix(s, infix);
  else if (infix || c == '(' || c == ')' || is_blank(c))
    copy(s, 1, c == ')' || (is_blank(c) && s->after_operand));
  else if (c == '=')
    return FAULT(s->at, "a formula cannot assign; to compare, write ==");
  else
    return FAULT(s->at, "a formula cannot hold the start of '%.20s'", s->next);
  return true;
}

static bool scan_and_trace(struct scanner *s, struct formula *f) {
  for (char c; (c = *s->next) != '\0';)
    if (!(is_digit(c) || c == '.' ? scan_number(s)
          : is_letter(c)          ? scan_name(s)
                                  : scan_symbol(s)))
      return false;
  for (int stand_ins = 0; stand_ins < 2; stand_ins++) {
    const char *wrong = trace(s->parser, s->out.text[stand_ins], stand_ins, f);
    if (wrong)
      return FAULT(s->at, "cannot read '%.200s': %s%s", s->out.text[0], wrong,
                   s->suspect ? " (is there a decimal comma?)" : "");
  }
  f->values = calloc(f->count, sizeof *f->values);
  return f->values || FAULT(s->at, "memory ran out");
}

bool formula_read(struct formula *f, const char *text, struct scope scope,
                  struct place at) {
  *f = (struct formula){0};
  if (!text[strspn(text, " \t")]) return FAULT(at, "a value is missing");
  if (strlen(text) > LONGEST_FORMULA)
    return FAULT(at, "the limit is %d characters in a formula",
                 LONGEST_FORMULA);
  /* Word processors put an en dash for a minus sign. */
  char plain[LONGEST_FORMULA + 1],
      *dash = memcpy(plain, text, strlen(text) + 1);
  while ((dash = strstr(dash, u8"\u2013")) != NULL) {
    memmove(dash, dash + 2, strlen(dash + 2) + 1);
    *dash = '-';
  }
  struct scanner s = {plain, scope, at, .parser = mupCreate(muBASETYPE_FLOAT)};
  mupClearFun(s.parser);
  mupClearConst(s.parser);
  bool done = scan_and_trace(&s, f);
  mupRelease(s.parser);
  return done;
}

void formula_free(struct formula *f) {
  free(f->nodes);
  free(f->values);
}

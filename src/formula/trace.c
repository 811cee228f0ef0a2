/* Recording what muparser computes. */
#include "formula/trace.h"
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* muparser passes no context to an operator. */
static _Thread_local struct formula *recording;
static _Thread_local const char *complaint;

enum { MOST_NODES = 8192 };
static const uint64_t tag = 0x7ffc5eed00000000, sign = 0x8000000000000000;

union handle {
  double value;
  uint64_t bits;
};

static double handle_of(size_t node) {
  return (union handle){.bits = tag | node}.value;
}

double trace_variable(enum variable v) { return handle_of(v); }

static bool is_handle(double value) {
  return ((union handle){value}.bits & ~sign) >> 32 == tag >> 32;
}

static bool same(const struct node *a, const struct node *b) {
  return a->operation == b->operation && a->function == b->function &&
         (union handle){a->number}.bits == (union handle){b->number}.bits &&
         memcmp(a->operand, b->operand, sizeof a->operand) == 0;
}

/* A part that occurs twice is recorded once. */
static size_t add(struct node node) {
  struct formula *f = recording;
  for (size_t i = VARIABLES; i < f->count; i++)
    if (same(&f->nodes[i], &node)) return i;
  if (f->count == MOST_NODES) {
    complaint = "the formula is too long";
    return 0;
  }
  for (size_t j = 0; j < 3 && node.operation != NUMBER; j++)
    node.depends |= f->nodes[node.operand[j]].depends;
  f->nodes[f->count] = node;
  return f->count++;
}

/* muparser's unary minus has only flipped the sign of a handle. */
static size_t node_of(double value) {
  if (!is_handle(value)) return add((struct node){NUMBER, .number = value});
  uint64_t bits = (union handle){value}.bits;
  size_t i = (uint32_t)bits;
  return bits & sign ? add((struct node){NEGATE, .operand = {i, i, i}}) : i;
}

static double record(struct node node, double a, double b) {
  if (!is_handle(a) && !is_handle(b) && node.operation != ELSE)
    return node_value(&node, a, b, b);
  node.operand[0] = node_of(a);
  node.operand[1] = node.operand[2] = node_of(b);
  enum operation before = recording->nodes[node.operand[0]].operation;
  if (node.operation >= LESS && node.operation <= AT_LEAST && before >= LESS &&
      before <= AT_LEAST)
    complaint = "comparisons do not chain; write a < t && t < b";
  return handle_of(add(node));
}

#define RECORD(name, which)                                                    \
  static double name(double a, double b) {                                     \
    return record((struct node){.operation = (which)}, a, b);                  \
  }
RECORD(plus, ADD)
RECORD(minus, SUBTRACT)
RECORD(times, MULTIPLY)
RECORD(over, DIVIDE)
RECORD(less, LESS)
RECORD(greater, GREATER)
RECORD(at_most, AT_MOST)
RECORD(at_least, AT_LEAST)
RECORD(equal, EQUAL)
RECORD(unequal, UNEQUAL)
RECORD(both, AND)
RECORD(either, OR)
RECORD(otherwise, ELSE)

/* Small whole powers are products. */
static double power(double a, double b) {
  if (!is_handle(a) || !(b >= 1 && b <= 8 && b == floor(b)))
    return record((struct node){.operation = POWER}, a, b);
  double product = a;
  for (int i = 1; i < (int)b; i++) product = times(product, a);
  return product;
}

static double provided(double condition, double branches) {
  struct node pair = recording->nodes[node_of(branches)];
  if (pair.operation != ELSE) complaint = "a ? b needs its : c";
  return handle_of(add((struct node){
      IF, .operand = {node_of(condition), pair.operand[0], pair.operand[1]}}));
}

/* With muparser's precedences, among which a unary minus has 6.  The middle of
 * a conditional is put in parentheses, so that conditionals nest. */
static const struct infix infixes[] = {
    {"**", "@", power, 7, true},    {"^", "@", power, 7, true},
    {"*", "$", times, 6, false},    {"/", "%", over, 6, false},
    {"+", "#", plus, 5, false},     {"-", "~", minus, 5, false},
    {"<=", "{", at_most, 4, false}, {">=", "}", at_least, 4, false},
    {"<", "[", less, 4, false},     {">", "]", greater, 4, false},
    {"==", ";", equal, 4, false},   {"!=", "\\", unequal, 4, false},
    {"&&", "`", both, 2, false},    {"||", "'", either, 1, false},
    {"?", "&", provided, 0, true},  {":", "|", otherwise, 0, true}};

const struct infix *trace_infix(const char *text) {
  for (size_t i = 0; i < COUNT(infixes); i++)
    if (strncmp(text, infixes[i].spelling, strlen(infixes[i].spelling)) == 0)
      return &infixes[i];
  return NULL;
}

static double signum(double x) { return x > 0 ? 1 : x < 0 ? -1 : x; }
static double sech(double x) { return 1 / cosh(x); }

static const struct function functions[] = {
    {"sin", CALL, sin},     {"cos", CALL, cos},     {"tan", CALL, tan},
    {"asin", CALL, asin},   {"acos", CALL, acos},   {"atan", CALL, atan},
    {"sinh", CALL, sinh},   {"cosh", CALL, cosh},   {"tanh", CALL, tanh},
    {"asinh", CALL, asinh}, {"acosh", CALL, acosh}, {"atanh", CALL, atanh},
    {"sech", CALL, sech},   {"exp", CALL, exp},     {"log", CALL, log},
    {"ln", CALL, log},      {"log2", CALL, log2},   {"log10", CALL, log10},
    {"erf", CALL, erf},     {"erfc", CALL, erfc},   {"sign", CALL, signum},
    {"floor", CALL, floor}, {"ceil", CALL, ceil},   {"rint", CALL, rint},
    {"abs", ABS, NULL},     {"sqrt", SQRT, NULL},   {"pow", POWER, NULL},
    {"atan2", ATAN2, NULL}, {"min", MIN, NULL},     {"max", MAX, NULL}};

const struct function *trace_function(const char *name) {
  for (size_t i = 0; i < COUNT(functions); i++)
    if (strcasecmp(name, functions[i].name) == 0) return &functions[i];
  return NULL;
}

static double call(void *data, const double *arguments, int count) {
  const struct function *f = data;
  struct node node = {f->operation, .function = f->function};
  bool binary = f->operation == POWER || f->operation == ATAN2;
  bool any = f->operation == MIN || f->operation == MAX;
  if (any ? count < 2 : count != 1 + binary)
    complaint = "a function has the wrong number of arguments";
  double value = arguments[0];
  if (count == 1) return record(node, value, value);
  for (int i = 1; i < count; i++) value = record(node, value, arguments[i]);
  return value;
}

void trace_define_function(muParserHandle_t parser, const char *name,
                           const struct function *function) {
  mupDefineMultFunUserData(parser, name, call, (void *)function, 0);
}

const char *trace(muParserHandle_t parser, const char *text, bool stand_ins,
                  struct formula *f) {
  if (!f->nodes) f->nodes = calloc(MOST_NODES, sizeof *f->nodes);
  if (!f->nodes) return "memory ran out";
  for (f->count = 0; f->count < VARIABLES; f->count++)
    f->nodes[f->count] = (struct node){VARIABLE, .depends = 1U << f->count};
  if (stand_ins) mupDefineOprtChars(parser, "@$%#~{}[];\\`'&|");
  for (size_t i = 0; stand_ins && i < COUNT(infixes); i++)
    mupDefineOprt(parser, infixes[i].stand_in, infixes[i].record,
                  infixes[i].precedence, infixes[i].from_right, 0);
  recording = f;
  complaint = NULL;
  mupSetExpr(parser, text);
  double value = mupEval(parser);
  if (mupError(parser)) return mupGetErrorMsg(parser);
  f->result = node_of(value);
  return complaint;
}

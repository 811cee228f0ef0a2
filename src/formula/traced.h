/* Formulas.  muparser reads one, and what it would compute is recorded as a
 * list of operations.  That list can then run on many points at once, with the
 * parts that do not depend on t or u computed only once. */
#ifndef TRACED_H
#define TRACED_H

#include "io/text.h"

#define formula_read traced_read
#define formula_free traced_free
#define formula_reserves traced_reserves
#define formula_at traced_at
#define node_value traced_node_value
#define field_alloc traced_field_alloc
#define field_free traced_field_free

enum variable { X, Y, Z, T, U, VARIABLES };
enum { IN_SPACE = 1 << X | 1 << Y | 1 << Z, IN_T = 1 << T, IN_U = 1 << U };
enum { LONGEST_FORMULA = 4000 };

enum operation {
  VARIABLE,
  NUMBER,
  ADD,
  SUBTRACT,
  MULTIPLY,
  DIVIDE,
  POWER,
  LESS,
  GREATER,
  AT_MOST,
  AT_LEAST,
  EQUAL,
  UNEQUAL,
  AND,
  OR,
  IF,
  ELSE,
  NEGATE,
  MIN,
  MAX,
  ATAN2,
  ABS,
  SQRT,
  CALL
};

/* Operands are earlier nodes.  The first nodes are the variables. */
struct node {
  enum operation operation;
  unsigned depends; /* on which variables */
  size_t operand[3];
  double number;
  double (*function)(double);
};

struct formula {
  struct node *nodes;
  size_t count, result;
  double *values; /* of the nodes, at the latest point */
};

struct constant {
  const char *name;
  double value;
};

/* What a formula may name, beside pi, e and the functions. */
struct scope {
  unsigned variables;
  const struct constant *constants;
  size_t count;
};

/* formula.c.  Call formula_free afterwards, whatever the outcome. */
bool formula_read(struct formula *f, const char *text, struct scope scope,
                  struct place at);
void formula_free(struct formula *f);
bool formula_reserves(const char *name);

static inline unsigned formula_depends(const struct formula *f) {
  return f->nodes ? f->nodes[f->result].depends : 0;
}

/* field.c.  At one point, a formula that was never read is zero. */
double formula_at(const struct formula *f, const double x[3], double t,
                  double u);
double node_value(const struct node *node, double a, double b, double c);

/* A formula on n points.  It borrows the formula, and asks `locate` for the
 * coordinates while it is being made. */
struct field;
typedef void locator(const void *points, size_t i, double x[3]);
struct field *field_alloc(const struct formula *f, size_t n, locator *locate,
                          const void *points);
void field_free(struct field *field);
void field_evaluate(const struct field *field, double t, const double *u,
                    double *out);

#endif

/* Seeded properties of the readers.  They tell most under `make sanitize`. */
#include "io/market.h"
#include "io/model.h"
#include "tap.h"
#include <gsl/gsl_rng.h>
#include <muParserDLL.h>
#include <unistd.h>

static gsl_rng *rng;
static char path[] = "/tmp/expmid-readers-XXXXXX", message[MESSAGE];
static const struct place here = {path, 1, NULL, message};

static size_t below(size_t n) { return gsl_rng_uniform_int(rng, n); }
#define ANY(...)                                                               \
  ((const char *[]){__VA_ARGS__})[below(COUNT(((const char *[]){__VA_ARGS__})))]

/* Writes a random formula, by expanding each @ until the budget is spent. */
static void random_formula(char *text, size_t room) {
  (void)snprintf(text, room, "@");
  char *at = text, rest[1024];
  for (size_t budget = below(14); (at = strchr(text, '@')) != NULL;
       budget -= budget > 0) {
    if (strrchr(text, '@') != at && below(2)) at = strrchr(text, '@');
    const char *part =
        budget == 0
            ? ANY("x", "y", "t", "u", "2", "0.5", "1.5e-1", "(-x)", "3")
            : ANY("@+@", "@ - @", "@*@", "@/@", "(@)^2", "(-@)", "abs(@)^@",
                  "(@)", "sin(@)", "min(@, @)", "(@<@ ? @ : @)",
                  "(@>=@ && t>1 || x>0)", "(u>0 ? x>0 ? @ : @ : t>1 ? @ : @)",
                  "(@*-2^x)", "(@==2)");
    (void)snprintf(rest, sizeof rest, "%s", at + 1);
    (void)snprintf(at, room - (size_t)(at - text), "%s%s", part, rest);
  }
}

static void locate(const void *points, size_t i, double x[3]) {
  (void)points;
  x[0] = sin((double)i + 1), x[1] = cos(3 * (double)i), x[2] = 0;
}

static bool agrees_with_muparser(const char *text) {
  enum { POINTS = 150 };
  struct formula f;
  double u[POINTS], out[POINTS], at[3], t = 2 * gsl_rng_uniform(rng),
                                        here_u = 0;
  muParserHandle_t plain = mupCreate(muBASETYPE_FLOAT);
  mupDefineVar(plain, "x", &at[0]), mupDefineVar(plain, "y", &at[1]),
      mupDefineVar(plain, "t", &t), mupDefineVar(plain, "u", &here_u);
  mupSetExpr(plain, text);
  bool read = formula_read(
      &f, text, (struct scope){.variables = IN_SPACE | IN_T | IN_U}, here);
  bool agrees = read || strstr(message, "chain");
  struct field *field = read ? field_alloc(&f, POINTS, locate, NULL) : NULL;
  for (size_t i = 0; i < POINTS; i++) u[i] = 2 * gsl_rng_uniform(rng) - 1;
  if (field) field_evaluate(field, t, u, out);
  for (size_t i = 0; field && i < POINTS; i += 7) {
    locate(NULL, i, at);
    here_u = u[i];
    double want = mupEval(plain), one = formula_at(&f, at, t, u[i]);
    if (isfinite(want) && isfinite(one))
      agrees &= out[i] == one && fabs(one - want) <= 1e-7 * (1 + fabs(want));
  }
  if (!agrees) printf("# %s: %s\n", text, message);
  field_free(field);
  formula_free(&f);
  mupRelease(plain);
  return agrees;
}

static void write_file(const char *bytes, size_t size) {
  FILE *file = fopen(path, "wb");
  REQUIRE(file && fwrite(bytes, 1, size, file) == size && fclose(file) == 0);
}

/* Writes a symmetric matrix in a random style, and reads it back. */
static bool matrix_survives(void) {
  enum { MOST = 6 };
  size_t n = 1 + below(MOST);
  bool array = below(2), symmetric = below(2);
  const char *end = ANY("\n", "\r\n", " \n\n"), *gap = ANY(" ", "\t", "   ");
  double S[MOST][MOST] = {{0}};
  for (size_t i = 0; i < n; i++)
    for (size_t j = 0; j <= i; j++)
      S[i][j] = S[j][i] =
          below(3) ? ldexp(gsl_rng_uniform(rng) - 0.5, (int)below(200) - 100)
                   : 0;
  FILE *file = fopen(path, "wb");
  REQUIRE(file);
  (void)fprintf(file, "%%%%MatrixMarket matrix %s real %s%s%% note%s%zu%s%zu",
                array ? "array" : "coordinate",
                symmetric ? "symmetric" : "general", end, end, n, gap, n);
  if (!array) (void)fprintf(file, " %zu", symmetric ? n * (n + 1) / 2 : n * n);
  for (size_t j = 0; j < n; j++)
    for (size_t i = symmetric ? j : 0; i < n; i++) {
      (void)fputs(end, file);
      if (!array) (void)fprintf(file, "%zu%s%zu", i + 1, gap, j + 1);
      (void)fprintf(file, below(2) ? "%s%.17g" : "%s%+.16E", gap, S[i][j]);
    }
  REQUIRE(fclose(file) == 0);
  gsl_spmatrix read;
  bool same = market_matrix(path, &read, here) && read.size1 == n;
  for (size_t e = 0; same && e < read.nz; e++)
    S[read.i[e]][read.p[e]] -= read.data[e];
  for (size_t i = 0; i < n; i++)
    for (size_t j = 0; j < n; j++) same &= S[i][j] == 0;
  market_free(&read);
  return same;
}

/* Overwrites, inserts or cuts, a few times. */
static void write_damaged(const char *clean) {
  char bytes[2048];
  size_t size = strlen(clean);
  memcpy(bytes, clean, size + 1);
  for (size_t times = 1 + below(3); times-- > 0 && size > 0;) {
    size_t at = below(size), how = below(8);
    const char *insert =
        ANY("\n", "\n ", "=", "[", "]", "(", ")", ",", "..", "-", "e99", "%",
            ";", "\"", "?", ":", " x ", "\xff\xfe", "0", "^");
    size_t length = how < 4 ? strlen(insert) : 0;
    memmove(bytes + at + length, bytes + at, size - at);
    for (size_t i = 0; i < length; i++) bytes[at + i] = insert[i];
    size += length;
    if (how == 4) bytes[at] = (char)below(256);
    if (how == 5) size = at;
    if (how > 5) memmove(bytes + at, bytes + at + 1, --size - at);
  }
  write_file(bytes, size);
}

/* "file:line: cause", on one line */
static bool well_worded(const char *text) {
  size_t n = strlen(path);
  bool good = strncmp(text, path, n) == 0 && text[n] == ':' &&
              is_digit(text[n + 1]) && !strchr(text, '\n');
  if (!good) printf("# %s\n", text);
  return good;
}

static void damaged_files(void) {
  static struct model m;
  size_t read[2] = {0}, worded[2] = {0}, trials = 1500;
  for (size_t trial = 0; trial < trials; trial++) {
    write_damaged(
        "[constants]\nc = 2\n[space]\nx = 0 .. 1\ny = -1 .. c\ncells = 4 x 3 ; "
        "few\n[equation]\n"
        "diffusion = 1 + x^2\nsource = t < 0.5 ? max(u, 0) : -u\ninitial = "
        "sin(pi*x)\n   + y\n[time]\nend = 1\nbreaks = 0.5\n");
    if (model_load(&m, path, EXPMID_AUTO) == GSL_SUCCESS)
      read[0]++;
    else
      worded[0] += well_worded(m.message);
    model_free(&m);
    gsl_spmatrix S;
    write_damaged(ANY(
        "%%MatrixMarket matrix coordinate real symmetric\n3 3 4\n1 1 2.5\n2 1 "
        "-1\n2 2 2e0\n3 3 1\n",
        "%%MatrixMarket matrix array real general\n% c\n2 2\n2\n-1\n-1\n2\n"));
    bool good = market_matrix(path, &S, here);
    worded[1] += !good && well_worded(message);
    for (size_t e = 0; good && e < S.nz; e++)
      good = (size_t)S.i[e] < S.size1 && (size_t)S.p[e] < S.size2 &&
             isfinite(S.data[e]);
    read[1] += good;
    market_free(&S);
  }
  for (size_t i = 0; i < 2; i++)
    ok(read[i] > 0 && worded[i] > 0 && read[i] + worded[i] == trials,
       "a damaged %s is read (%zu), or refused with file and line (%zu)",
       i ? "matrix" : "problem file", read[i], worded[i]);
}

int main(void) {
  int descriptor = mkstemp(path);
  REQUIRE(descriptor >= 0 && close(descriptor) == 0);
  rng = gsl_rng_alloc(gsl_rng_mt19937);
  bool all = true;
  for (int trial = 0; trial < 600; trial++) {
    char text[1024];
    random_formula(text, sizeof text);
    all &= agrees_with_muparser(text);
  }
  ok(all, "recorded formulas have the values that muparser gives them");
  all = true;
  for (int trial = 0; trial < 300; trial++) all &= matrix_survives();
  ok(all, "a matrix comes back bit for bit, in any style");
  damaged_files();
  gsl_rng_free(rng);
  unlink(path);
  return done_testing();
}

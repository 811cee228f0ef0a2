/* The states of a run at chosen times. */
#include "cli/record.h"

bool record_open(struct record *r, const struct output *beside) {
  r->u = pool_vector(&r->pool, r->model->n);
  if (!r->u) return cannot_write(beside);
  return r->times.count < 2 || output_scratch(&r->spool, beside);
}

int record_take(struct record *r, expmid_solver *s) {
  const expmid_report *now = expmid_solver_report(s);
  size_t n = r->model->n;
  if (now->steps == 0) {
    r->taken = r->between = 0;
    if (r->spool.file) output_rewind(&r->spool);
  }
  for (; r->taken < r->times.count; r->taken++) {
    double t = r->times.t[r->taken];
    if (t > now->t) break;
    r->between += !same_time(t, now->t) && !same_time(t, now->t - now->k);
    TRY(expmid_solver_value(s, t, r->u));
    if (r->spool.file && fwrite(r->u, sizeof *r->u, n, r->spool.file) != n) {
      cannot_write(&r->spool);
      return GSL_EOF;
    }
  }
  return GSL_SUCCESS;
}

bool record_read(struct record *r, size_t i, struct state *state) {
  FILE *from = r->spool.file;
  size_t n = r->model->n;
  *state = (struct state){r->model, r->times.t[i], r->u};
  if (!from) return true;
  return (fseeko(from, (off_t)(i * n * sizeof *r->u), SEEK_SET) == 0 &&
          fread(r->u, sizeof *r->u, n, from) == n) ||
         cannot_write(&r->spool);
}

void record_close(struct record *r) {
  outputs_close(1, &r->spool);
  pool_free(&r->pool);
}

/* Newton's correction, point by point.  The report derives it. */
#include "step/newton.h"
#include "step/lanes.h"

struct surveying {
  const expmid_operator *A;
  double *const *J, *weight;
  const double *kappa;
  double k, ratio; /* of the two gains, squared */
};

enum { STEEPEST, LAMBDA, FEEDBACK, MOST, LEAST = MOST + MOST_SPECIES };
enum { MAXIMA = LEAST + MOST_SPECIES };

INLINE void survey_block(const struct surveying *job, size_t a, size_t at,
                         double most[MAXIMA][LANES]) {
  const expmid_operator *A = job->A;
  size_t n = lanes_at(A, at), i = a * A->points + at;
  double own[LANES] = {0}, others[LANES] = {0}, J[LANES], w[LANES];
  double k = job->k, kappa = job->kappa[a], ratio = job->ratio;
  load(w, A->mass + i, n);
  for (size_t b = 0; b < A->species; b++) {
    double *sum = b == a ? own : others, sign = b == a ? 1 : -1;
    load(J, job->J[b] + i, n);
    EACH_LANE(l) {
      J[l] = fabs(J[l]) < INFINITY ? J[l] : 0;
      sum[l] += larger(J[l], sign * J[l]);
    }
    store(job->J[b] + i, J, n);
  }
  EACH_LANE(l) {
    double slope = own[l] + others[l], margin = margin_of(k, slope);
    double gain = margin > 0 ? ratio / (4 * margin) : 1;
    double row = fabs(own[l] + kappa) + others[l];
    double absent = w[l] > 0 ? 0 : -INFINITY;
    most[STEEPEST][l] = larger(most[STEEPEST][l], own[l] + absent);
    most[LAMBDA][l] = larger(most[LAMBDA][l], row + absent);
    most[FEEDBACK][l] = larger(most[FEEDBACK][l], gain * row * row + absent);
    most[MOST + a][l] = larger(most[MOST + a][l], slope + absent);
    most[LEAST + a][l] = larger(most[LEAST + a][l], absent - slope);
    w[l] *= gain;
  }
  if (job->weight) store(job->weight + i, w, n);
}

VECTORISED static void survey_range(const void *data, size_t lo, size_t hi,
                                    double *part) {
  const struct surveying *job = data;
  double most[MAXIMA][LANES];
  for (size_t i = 0; i < MAXIMA; i++) fill(most[i], -INFINITY);
  for (size_t a = 0; a < job->A->species; a++)
    for (size_t at = lo; at < hi; at += LANES) survey_block(job, a, at, most);
  for (size_t i = 0; i < MAXIMA; i++) part[i] = lane_max(most[i]);
}

void survey(const expmid_operator *A, struct slopes *slopes, double k,
            const double *kappa, struct gains gains, double *weight) {
  double most[MAXIMA], ratio = gains.stiff / gains.soft;
  struct surveying job = {A, slopes->J, weight, kappa, k, ratio * ratio};
  share_totals(A->points, survey_range, &job, 0, MAXIMA, most);
  slopes->steepest = most[STEEPEST];
  slopes->Lambda = most[LAMBDA];
  slopes->feedback = gains.soft * sqrt(most[FEEDBACK]);
  slopes->stiff = false;
  for (size_t a = 0; a < A->species; a++) {
    slopes->most[a] = most[MOST + a];
    slopes->least[a] = -most[LEAST + a];
    slopes->stiff |= margin_of(k, slopes->least[a]) > 0;
  }
}

/* A small matrix and a small vector at each point of a block.  S is the number
 * of species, which the compiler knows if it is 1 or 2. */
typedef double block_matrix[MOST_SPECIES][MOST_SPECIES][LANES];
typedef double block_vector[MOST_SPECIES][LANES];

/* y += factor M x */
INLINE void add_product(size_t S, block_vector y, double factor, block_matrix M,
                        block_vector x) {
  for (size_t a = 0; a < S; a++)
    for (size_t b = 0; b < S; b++) {
      EACH_LANE(l) y[a][l] += factor * M[a][b][l] * x[b][l];
    }
}

INLINE void multiply(size_t S, block_matrix C, double factor, block_matrix M,
                     block_matrix N) {
  for (size_t a = 0; a < S; a++)
    for (size_t b = 0; b < S; b++) {
      fill(C[a][b], 0);
      for (size_t c = 0; c < S; c++) {
        EACH_LANE(l) C[a][b][l] += factor * M[a][c][l] * N[c][b][l];
      }
    }
}

/* In place, by Gauss and Jordan.  A poor pivot only slows the iteration. */
INLINE void invert(size_t S, block_matrix M) {
  for (size_t c = 0; c < S; c++) {
    double per_pivot[LANES], factor[LANES];
    EACH_LANE(l) per_pivot[l] = 1 / M[c][c][l], M[c][c][l] = 1;
    for (size_t b = 0; b < S; b++) {
      EACH_LANE(l) M[c][b][l] *= per_pivot[l];
    }
    for (size_t a = 0; a < S; a++) {
      if (a == c) continue;
      EACH_LANE(l) factor[l] = M[a][c][l], M[a][c][l] = 0;
      for (size_t b = 0; b < S; b++) {
        EACH_LANE(l) M[a][b][l] -= factor[l] * M[c][b][l];
      }
    }
  }
}

/* Integration in Legendre's basis is tridiagonal, with xi[j] below the diagonal
 * and -xi[j] above it. */
struct correcting {
  struct correction job;
  double xi[STAGES + 1], diagonal[STAGES];
  double cap; /* on k times a positive slope, which diffusion may undo */
};

INLINE void load_H(size_t S, const struct correcting *c, size_t at,
                   block_matrix H) {
  const struct correction *job = &c->job;
  double k = job->k, cap = c->cap, decay = k * job->lambda;
  for (size_t a = 0; a < S; a++) {
    for (size_t b = 0; b < S; b++) {
      load(H[a][b], job->J[b] + a * job->A->points + at, lanes_at(job->A, at));
      EACH_LANE(l) H[a][b][l] *= k;
    }
    EACH_LANE(l) H[a][a][l] = smaller(H[a][a][l], cap) - decay;
  }
}

/* Solves (I - H X) y = y, by elimination from the highest degree down. */
INLINE void solve(size_t S, const struct correcting *c, block_matrix H,
                  block_vector *y) {
  size_t s = c->job.rule->s;
  block_matrix inverse[STAGES], coupling[STAGES]; /* of a pivot; that times H */
  for (size_t j = s; j-- > 0;) {
    double xi = c->xi[j + 1], diagonal = c->diagonal[j];
    block_vector g;
    multiply(S, inverse[j], xi * xi, H, j + 1 < s ? coupling[j + 1] : H);
    if (j + 1 < s) add_product(S, y[j], -xi, H, y[j + 1]);
    for (size_t a = 0; a < S; a++) {
      for (size_t b = 0; b < S; b++) {
        double one = a == b;
        EACH_LANE(l) inverse[j][a][b][l] += one - diagonal * H[a][b][l];
      }
      EACH_LANE(l) g[a][l] = y[j][a][l], y[j][a][l] = 0;
    }
    invert(S, inverse[j]);
    multiply(S, coupling[j], 1, inverse[j], H);
    add_product(S, y[j], 1, inverse[j], g);
  }
  for (size_t j = 1; j < s; j++)
    add_product(S, y[j], c->xi[j], coupling[j], y[j - 1]);
}

/* The change of species a is y + k (kappa + lambda) X y. */
INLINE void conclude(const struct correcting *c, size_t a, size_t at,
                     block_vector *y, double *sum) {
  const struct correction *job = &c->job;
  size_t s = job->rule->s, n = lanes_at(job->A, at);
  size_t i = a * job->A->points + at;
  double decay = job->J ? job->k * (job->kappa[a] + job->lambda) : 0;
  double P[STAGES][LANES], w[LANES], unit = job->unit;
  load(w, job->A->mass + i, n);
  for (size_t j = 0; j < s; j++) {
    const double *below = y[j > 0 ? j - 1 : j][a];
    const double *above = y[j + 1 < s ? j + 1 : j][a];
    double low = decay * c->xi[j], high = decay * c->xi[j + 1];
    double own = 1 + decay * c->diagonal[j], change[LANES];
    EACH_LANE(l) {
      change[l] = own * y[j][a][l] + (low * below[l] - high * above[l]);
      sum[l] += w[l] * ((unit * change[l]) * (unit * change[l]));
    }
    if (!job->P) {
      store(job->b[j] + i, change, n);
      continue;
    }
    load(P[j], job->P[j] + i, n);
    EACH_LANE(l) P[j][l] += change[l];
    store(job->P[j] + i, P[j], n);
  }
  for (size_t j = 0; job->P && j < s; j++) {
    double p[LANES] = {0};
    for (size_t d = j; d < s; d++) {
      EACH_LANE(l) p[l] += job->rule->derivative[j][d] * P[d][l];
    }
    store(job->b[j] + i, p, n);
  }
}

INLINE double correct_as(size_t S, const struct correcting *c, size_t lo,
                         size_t hi) {
  const struct correction *job = &c->job;
  double sum[LANES] = {0};
  for (size_t at = lo; at < hi; at += LANES) {
    block_vector y[STAGES];
    block_matrix H;
    for (size_t j = 0; j < job->rule->s; j++)
      for (size_t a = 0; a < S; a++)
        load(y[j][a], job->b[j] + a * job->A->points + at,
             lanes_at(job->A, at));
    if (job->J) load_H(S, c, at, H), solve(S, c, H, y);
    for (size_t a = 0; a < S; a++) conclude(c, a, at, y, sum);
  }
  return lane_sum(sum);
}

VECTORISED static void correct_range(const void *data, size_t lo, size_t hi,
                                     double *part) {
  const struct correcting *c = data;
  size_t S = c->job.A->species;
  *part = S == 1   ? correct_as(1, c, lo, hi)
          : S == 2 ? correct_as(2, c, lo, hi)
                   : correct_as(S, c, lo, hi);
}

double correct(const struct correction *job) {
  size_t s = job->rule->s;
  struct correcting c = {*job, .diagonal = {0.5}, fmin(2, (double)s / 2)};
  for (size_t j = 1; j < s; j++) c.xi[j] = 0.5 / sqrt((double)(4 * j * j - 1));
  c.diagonal[s - 1] += job->rule->mean - 0.5;
  double square = 0;
  share_totals(job->A->points, correct_range, &c, 1, 0, &square);
  return sqrt(square) / job->unit;
}

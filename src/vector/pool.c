/* Memory that is freed all at once. */
#include "vector/vector.h"
#include <sys/mman.h>

struct block {
  struct block *next;
};

enum { PAGE = 4096, HUGE_PAGE = 1 << 21, SLAB = 1 << 25 };

static char *new_block(struct pool *pool, size_t bytes, size_t alignment) {
  struct block *block = calloc(1, sizeof *block + alignment + bytes);
  if (!block) return NULL;
  block->next = pool->blocks;
  pool->blocks = block;
  char *start = (char *)(block + 1);
  return start + (alignment - (uintptr_t)start % alignment);
}

/* Touching fresh memory page by page can cost more than a short run does, so
 * long vectors are cut from slabs of huge pages. */
static char *from_slab(struct pool *pool, size_t bytes) {
  if (bytes > pool->left) {
    size_t size =
        (bytes > SLAB / 4 ? bytes : SLAB) / HUGE_PAGE * HUGE_PAGE + HUGE_PAGE;
    char *slab = new_block(pool, size, HUGE_PAGE);
    if (!slab) return NULL;
#ifdef MADV_HUGEPAGE
    (void)madvise(slab, size, MADV_HUGEPAGE);
#endif
    pool->slab = slab;
    pool->left = size;
  }
  pool->slab += bytes;
  pool->left -= bytes;
  return pool->slab - bytes;
}

/* Successive blocks start on different cache lines of their pages.  Otherwise
 * the dozen vectors of a fused loop would compete for one set of the cache. */
void *pool_take(struct pool *pool, size_t count, size_t size) {
  size_t stagger =
      count * size > PAGE ? pool->count++ * 5 % 64 * CACHE_LINE : 0;
  size_t bytes = count * size + stagger;
  char *start = count > SIZE_MAX / 2 / size ? NULL
                : bytes < HUGE_PAGE / 8
                    ? new_block(pool, bytes, CACHE_LINE)
                    : from_slab(pool, bytes / PAGE * PAGE + PAGE);
  pool->failed |= !start;
  return start ? start + stagger : NULL;
}

/* With room for fetch_ahead to point into. */
double *pool_vector(struct pool *pool, size_t n) {
  return pool_take(pool, padded(n) + 2 * (size_t)LANES, sizeof(double));
}

void pool_vectors(struct pool *pool, size_t n, size_t count, double **v) {
  for (size_t i = 0; i < count; i++) v[i] = pool_vector(pool, n);
}

size_t pool_scratch(struct pool *pool, struct scratch *scratch, size_t bytes) {
  bool failed = pool->failed;
  for (; scratch->workers < thread_count(); scratch->workers++) {
    scratch->of[scratch->workers] = pool_take(pool, bytes + CACHE_LINE, 1);
    if (!scratch->of[scratch->workers]) break;
  }
  pool->failed = failed || !scratch->workers;
  return scratch->workers;
}

void pool_free(struct pool *pool) {
  while (pool->blocks) {
    struct block *next = pool->blocks->next;
    free(pool->blocks);
    pool->blocks = next;
  }
}

#include "workloads/random/zipf.h"

#include <glib.h>
#include <math.h>
#include <stdbool.h>

#define RANKS_PER_WIDTH 128

struct bucket {
    uint64_t first, width;
    double surely_accepted; /* the weight of the last rank over that of the first */
    double kept;            /* the chance that a draw stays here and does not go to the alias */
    unsigned alias;
};

struct zipf {
    double skew;
    struct bucket *buckets;
    unsigned count;
};

static double relative_weight(const struct zipf *zipf, uint64_t rank, uint64_t base_rank) {
    return pow(((double)base_rank + 1) / ((double)rank + 1), zipf->skew);
}

/* Vose's construction. On entry `kept` is each bucket's weight over the mean weight. */
static void choose_aliases(struct zipf *zipf) {
    struct bucket *buckets = zipf->buckets;
    /* Light buckets stack up from the front, and heavy ones from the back. */
    unsigned *waiting = g_new(unsigned, zipf->count);
    unsigned light = 0, heavy = zipf->count;
    for (unsigned i = 0; i < zipf->count; i++)
        waiting[buckets[i].kept < 1 ? light++ : --heavy] = buckets[i].alias = i;
    while (light > 0 && heavy < zipf->count) {
        struct bucket *taker = &buckets[waiting[--light]];
        taker->alias = waiting[heavy];
        struct bucket *giver = &buckets[taker->alias];
        giver->kept -= 1 - taker->kept;
        if (giver->kept < 1)
            waiting[light++] = waiting[heavy++];
    }
    g_free(waiting);
}

struct zipf *zipf_new(uint64_t size, double skew) {
    struct zipf *zipf = g_new(struct zipf, 1);
    zipf->skew = skew;
    GArray *buckets = g_array_new(false, false, sizeof(struct bucket));
    double total = 0;
    for (uint64_t first = 0, width; first < size; first += width) {
        width = CLAMP(first / RANKS_PER_WIDTH, 1, size - first);
        struct bucket bucket = {first, width, relative_weight(zipf, first + width - 1, first),
                                (double)width * relative_weight(zipf, first, 0), 0};
        total += bucket.kept;
        g_array_append_val(buckets, bucket);
    }
    zipf->count = buckets->len;
    zipf->buckets = (struct bucket *)g_array_free(buckets, false);
    for (unsigned i = 0; i < zipf->count; i++)
        zipf->buckets[i].kept *= zipf->count / total;
    choose_aliases(zipf);
    return zipf;
}

void zipf_free(struct zipf *zipf) {
    if (zipf)
        g_free(zipf->buckets);
    g_free(zipf);
}

uint64_t zipf_draw(const struct zipf *zipf, struct random *random) {
    for (;;) {
        unsigned drawn = (unsigned)random_below(random, zipf->count);
        /* By arithmetic, because a branch here would be mispredicted. */
        unsigned moves = -(unsigned)(random_fraction(random) >= zipf->buckets[drawn].kept);
        const struct bucket *bucket =
            &zipf->buckets[drawn ^ (moves & (drawn ^ zipf->buckets[drawn].alias))];
        uint64_t rank = bucket->first + random_below(random, bucket->width);
        double toss = random_fraction(random);
        if (toss < bucket->surely_accepted || toss < relative_weight(zipf, rank, bucket->first))
            return rank;
    }
}

#include "workloads/random/zipf.h"

#include "workloads/random/alias.h"
#include "workloads/random/burst.h"

#include <glib.h>
#include <math.h>
#include <stdbool.h>

/* More classes make the buckets narrower and the wedges rarer. Their number is odd, and is lowered
 * until the buckets and their alias table take under 32 KiB. */
#define MOST_CLASSES 27
#define MOST_BUCKETS 1023
#define PARTS 3

/* The keys start, start + stride, and so on. In a bucket, they have consecutive ranks. */
struct progression {
    uint64_t start, stride, count;
};

/* The floors' alias table counts in words, by which a processor scales an index for free. */
#define BUCKET_WORDS (sizeof(struct progression) / sizeof(uint64_t))

struct wedge {
    uint64_t last_rank;
    double height;            /* the excess of the bucket's first key */
    uint64_t surely_accepted; /* its least slope over that of its triangle, of 2^64 */
};

struct zipf {
    double skew;
    size_t count;
    struct progression *buckets;
    struct wedge *wedges;  /* one for each bucket */
    struct alias by_floor; /* with one more outcome, the last, for all triangles together */
    struct alias by_triangle;
};

/* Every `parts`th key, from the `part`th on. A stride overflows only where no second key needs it.
 */
static struct progression part_of(struct progression whole, uint64_t part, uint64_t parts) {
    return (struct progression){whole.start + part * whole.stride, whole.stride * parts,
                                whole.count / parts + (part < whole.count % parts)};
}

/* Deals out all keys, from the least popular bucket to the most. */
static void cut_buckets(struct zipf *zipf, uint64_t size, unsigned class_count, uint64_t seed) {
    struct random random = random_seeded(seed);
    GArray *buckets = g_array_new(false, false, sizeof(struct progression));
    struct progression classes[MOST_CLASSES];
    for (unsigned i = 0; i < class_count; i++)
        classes[i] = part_of((struct progression){0, 1, size}, i, class_count);
    for (uint64_t left = size; left > 0;)
        for (unsigned i = 0; i < class_count; i++) {
            unsigned next = i + (unsigned)random_below(&random, class_count - i);
            struct progression whole = classes[next];
            classes[next] = classes[i];
            uint64_t spared = random_below(&random, PARTS);
            classes[i] = part_of(whole, spared, PARTS);
            for (unsigned step = 1; step < PARTS; step++) {
                struct progression bucket = part_of(whole, (spared + step) % PARTS, PARTS);
                if (bucket.count > 0)
                    g_array_append_val(buckets, bucket);
                left -= bucket.count;
            }
        }
    zipf->count = buckets->len;
    g_free(zipf->buckets);
    zipf->buckets = (struct progression *)g_array_free(buckets, false);
}

/* By what share the weight of `steps` ranks before the last exceeds that of the last. */
static double excess(const struct zipf *zipf, uint64_t last_rank, uint64_t steps) {
    return expm1(zipf->skew * log1p((double)steps / ((double)(last_rank - steps) + 1)));
}

struct zipf *zipf_new(uint64_t size, double skew, uint64_t seed) {
    struct zipf *zipf = g_new0(struct zipf, 1);
    zipf->skew = skew;
    for (unsigned classes = MOST_CLASSES; !zipf->buckets || zipf->count > MOST_BUCKETS;
         classes -= 2)
        cut_buckets(zipf, size, classes, seed);
    size_t count = zipf->count;
    zipf->wedges = g_new(struct wedge, count);
    double *floors = g_new0(double, count + 1);
    double *triangles = g_new(double, count);
    uint64_t end = size;
    for (size_t i = 0; i < count; end -= zipf->buckets[i++].count) {
        uint64_t steps = zipf->buckets[i].count - 1;
        double height = excess(zipf, end - 1, steps), tangent = skew * (double)steps / (double)end;
        zipf->wedges[i] = (struct wedge){
            end - 1, height, tangent < height ? (uint64_t)(tangent / height * 0x1p64) : UINT64_MAX};
        floors[i] = (double)zipf->buckets[i].count * pow((double)end, -skew);
        triangles[i] = floors[i] * height / 2;
        floors[count] += triangles[i];
    }
    zipf->by_floor = alias_new(floors, count + 1, BUCKET_WORDS);
    if (floors[count] > 0)
        zipf->by_triangle = alias_new(triangles, count, 1);
    g_free(floors);
    g_free(triangles);
    return zipf;
}

struct zipf *zipf_of_ranks(uint64_t size, double skew) {
    struct zipf *zipf = zipf_new(size, skew, 0);
    for (size_t i = 0; i < zipf->count; i++) {
        uint64_t count = zipf->buckets[i].count;
        zipf->buckets[i] = (struct progression){zipf->wedges[i].last_rank + 1 - count, 1, count};
    }
    return zipf;
}

void zipf_free(struct zipf *zipf) {
    if (!zipf)
        return;
    g_free(zipf->by_floor.parts);
    g_free(zipf->by_triangle.parts);
    g_free(zipf->buckets);
    g_free(zipf->wedges);
    g_free(zipf);
}

/* Without random_below's rejection, so each number's chance is off by up to 2^-64. */
static inline uint64_t scaled_below(uint64_t number, uint64_t bound) {
    return (uint64_t)((__uint128_t)number * bound >> 64);
}

static __attribute__((noinline)) bool is_under_wedge(const struct zipf *zipf, size_t index,
                                                     uint64_t steps, uint64_t toss) {
    const struct wedge *wedge = &zipf->wedges[index];
    double triangle = wedge->height * (double)steps / (double)(zipf->buckets[index].count - 1);
    return (double)toss * 0x1p-64 * triangle < excess(zipf, wedge->last_rank, steps);
}

/* Draws a point of some triangle, and fails if it lies above the wedge. */
static inline bool draw_from_wedge(const struct zipf *zipf, struct burst *burst, uint64_t *key) {
    size_t index = alias_pick(zipf->by_triangle, burst_next(burst));
    const struct progression *bucket = &zipf->buckets[index];
    /* The greater of two different numbers is `steps` with a chance in proportion to it. */
    uint64_t most = bucket->count - 1;
    uint64_t one = scaled_below(burst_next(burst), most + 1);
    uint64_t other = scaled_below(burst_next(burst), most);
    other += other >= one;
    uint64_t steps = MAX(one, other), toss = burst_next(burst);
    *key = bucket->start + (most - steps) * bucket->stride;
    return toss < zipf->wedges[index].surely_accepted || is_under_wedge(zipf, index, steps, toss);
}

void zipf_draw(const struct zipf *zipf, struct random *random, uint64_t *keys, size_t count) {
    struct burst burst = burst_from(random);
    struct alias by_floor = zipf->by_floor;
    const uint64_t *words = (const uint64_t *)zipf->buckets;
    size_t wedges = zipf->count * BUCKET_WORDS;
    for (const uint64_t *end = keys + count; keys != end;) {
        size_t outcome = alias_pick(by_floor, burst_next(&burst));
        const struct progression *bucket = (const void *)(words + outcome);
        if (__builtin_expect(outcome != wedges, 1))
            *keys++ =
                bucket->start + scaled_below(burst_second(&burst), bucket->count) * bucket->stride;
        else
            keys += draw_from_wedge(zipf, &burst, keys);
    }
}

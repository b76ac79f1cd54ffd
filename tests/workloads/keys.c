/* The key streams have the distributions they claim. Seeds are fixed, so no test is chancy. */
#include "workloads/map/caller.h"
#include "workloads/random/zipf.c" // NOLINT(bugprone-suspicious-include)

#include <glib.h>
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

#define DRAWS 2000000
#define BINS 40
#define PLACES 6

/* Pearson's statistic stays within five standard deviations of its mean. */
static void assert_fits(const double *observed, const double *weights, unsigned bins) {
    double draws = 0, total = 0, statistic = 0;
    for (unsigned bin = 0; bin < bins; bin++) {
        draws += observed[bin];
        total += weights[bin];
    }
    for (unsigned bin = 0; bin < bins; bin++) {
        double expected = draws * weights[bin] / total;
        statistic += pow(observed[bin] - expected, 2) / expected;
    }
    assert_true(statistic < bins - 1 + 5 * sqrt(2.0 * (bins - 1)));
}

static void generator_is_xoshiro256_plus_plus(void **state) {
    (void)state;
    struct random random = {{1, 2, 3, 4}};
    assert_int_equal(random_next(&random), 41943041);
    assert_int_equal(random_next(&random), 58720359);
    assert_int_equal(random_next(&random), 3588806011781223);
}

/* Without rejection, this bound would give multiples of 3 twice the weight of other numbers. */
static void ranges_are_unbiased(void **state) {
    (void)state;
    struct random random = random_seeded(1);
    double observed[3] = {0};
    for (int draw = 0; draw < DRAWS; draw++)
        observed[random_below(&random, UINT64_C(3) << 62) % 3]++;
    assert_fits(observed, (double[]){1, 1, 1}, 3);

    g_autofree uint64_t *keys = g_new(uint64_t, DRAWS);
    double in_blocks[3] = {0};
    uniform_draw(uniform_below(UINT64_C(3) << 62), &random, keys, DRAWS);
    for (int draw = 0; draw < DRAWS; draw++)
        in_blocks[keys[draw] % 3]++;
    assert_fits(in_blocks, (double[]){1, 1, 1}, 3);
}

static void permutations_hit_each_number_once(void **state) {
    (void)state;
    static const uint64_t sizes[] = {1, 2, 3, 10, 64, 65, 1000, 4097};
    for (size_t i = 0; i < G_N_ELEMENTS(sizes); i++) {
        struct permutation permutation = permutation_seeded(sizes[i], i);
        unsigned char hits[4097] = {0};
        for (uint64_t position = 0; position < sizes[i]; position++) {
            uint64_t number = permutation_at(&permutation, position);
            assert_in_range(number, 0, sizes[i] - 1);
            assert_int_equal(hits[number]++, 0);
        }
    }
}

/* An unbalanced tree's depth depends on the prefill's order having no pattern. */
static void neighbours_in_a_permutation_are_unrelated(void **state) {
    (void)state;
    static const uint64_t sizes[] = {500000, 1 << 20, UINT64_MAX};
    for (size_t i = 0; i < G_N_ELEMENTS(sizes); i++) {
        struct permutation permutation = permutation_seeded(sizes[i], 7);
        double observed[36] = {0}, weights[36];
        uint64_t sixth = sizes[i] / 6 + 1;
        for (uint64_t position = 0; position < 100000; position += 2)
            observed[permutation_at(&permutation, position) / sixth * 6 +
                     permutation_at(&permutation, position + 1) / sixth]++;
        for (unsigned bin = 0; bin < 36; bin++)
            weights[bin] = 1;
        assert_fits(observed, weights, 36);
    }
}

/* The first ranks have a bin each, and the rest share bins of growing width. */
static unsigned bin_of_rank(uint64_t rank) {
    return rank < 8 ? (unsigned)rank : MIN(BINS - 1, 2 + (unsigned)(2 * log2((double)rank)));
}

static uint64_t *draw_in_blocks(const struct zipf *zipf, uint64_t seed) {
    struct random random = random_seeded(seed);
    uint64_t *keys = g_new(uint64_t, DRAWS);
    for (size_t first = 0; first < DRAWS; first += CALLS_PER_BLOCK)
        zipf_draw(zipf, &random, keys + first, MIN(CALLS_PER_BLOCK, DRAWS - first));
    return keys;
}

struct standing {
    uint64_t rank;
    unsigned place; /* the part of its bucket in which the key lies, of PLACES */
    bool dealt;
};

/* One for each key. The buckets must hold each key once, and each rank. */
static struct standing *standings(const struct zipf *zipf, uint64_t size) {
    struct standing *all = g_new0(struct standing, size);
    uint64_t end = size;
    for (size_t i = 0; i < zipf->count; i++) {
        struct progression bucket = zipf->buckets[i];
        assert_int_equal(zipf->wedges[i].last_rank, end - 1);
        end -= bucket.count;
        for (uint64_t offset = 0; offset < bucket.count; offset++) {
            uint64_t key = bucket.start + offset * bucket.stride;
            assert_true(key < size && !all[key].dealt);
            all[key] =
                (struct standing){end + offset, (unsigned)(offset * PLACES / bucket.count), true};
        }
    }
    assert_int_equal(end, 0);
    return all;
}

/* Counting by place shows the slope within the buckets, which wide bins of ranks would hide. */
static void zipf_follows_its_law(void **state) {
    (void)state;
    static const struct {
        uint64_t size;
        double skew;
    } cases[] = {{5, 3},         {200, 0.99}, {1000, 0},    {1000, 0.5},
                 {500000, 0.99}, {500000, 1}, {100000, 1.3}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        uint64_t size = cases[i].size;
        struct zipf *zipf = zipf_new(size, cases[i].skew, i);
        g_autofree struct standing *all = standings(zipf, size);
        g_autofree uint64_t *keys = draw_in_blocks(zipf, i);
        zipf_free(zipf);
        double observed[BINS] = {0}, weights[BINS] = {0};
        double at_place[PLACES] = {0}, place_weights[PLACES] = {0};
        for (uint64_t key = 0; key < size; key++) {
            double weight = pow((double)all[key].rank + 1, -cases[i].skew);
            weights[bin_of_rank(all[key].rank)] += weight;
            place_weights[all[key].place] += weight;
        }
        for (int draw = 0; draw < DRAWS; draw++) {
            assert_true(keys[draw] < size);
            observed[bin_of_rank(all[keys[draw]].rank)]++;
            at_place[all[keys[draw]].place]++;
        }
        assert_fits(observed, weights, bin_of_rank(size - 1) + 1);
        if (size >= 1000)
            assert_fits(at_place, place_weights, PLACES);
    }
}

static double *chances_of(struct alias alias, size_t count, size_t scale) {
    double *chances = g_new0(double, count);
    size_t width = alias.parts ? alias.mask / ALIAS_PARTS + 1 : 0;
    for (size_t i = 0; i < width; i++) {
        const uint16_t *column = alias.parts + i * ALIAS_PARTS;
        uint64_t border;
        memcpy(&border, column, sizeof border);
        double below = (double)border * 0x1p-64;
        chances[column[ALIAS_OUTCOMES_AT] / scale] += (1 - below) / (double)width;
        chances[column[ALIAS_OUTCOMES_AT + 1] / scale] += below / (double)width;
    }
    return chances;
}

/* The share of the points at `steps` under a bucket's triangle that are accepted. */
static double acceptance(const struct zipf *zipf, size_t index, uint64_t steps) {
    uint64_t accepted = 0;
    for (uint64_t bit = UINT64_C(1) << 63; bit >> 16; bit >>= 1)
        if ((accepted | bit) < zipf->wedges[index].surely_accepted ||
            is_under_wedge(zipf, index, steps, accepted | bit))
            accepted |= bit;
    return (double)accepted * 0x1p-64;
}

/* No sample could show 10^-9, so this works the chances out from the tables, at three ranks of each
 * bucket, and adds up the worst error of each as if all its ranks had it. */
static void assert_precise(uint64_t size, double skew) {
    struct zipf *zipf = zipf_new(size, skew, 1);
    assert_true(zipf->count <= MOST_BUCKETS);
    g_autofree double *floors = chances_of(zipf->by_floor, zipf->count + 1, BUCKET_WORDS);
    g_autofree double *triangles = chances_of(zipf->by_triangle, zipf->count, 1);
    double all_floors = 0, error = 0;
    for (size_t i = 0; i < zipf->count; i++)
        all_floors +=
            (double)zipf->buckets[i].count * pow((double)zipf->wedges[i].last_rank + 1, -skew);
    double scale = (1 - floors[zipf->count]) / all_floors;
    for (size_t i = 0; i < zipf->count; i++) {
        struct progression bucket = zipf->buckets[i];
        uint64_t most = bucket.count - 1, samples[] = {0, most / 2, most};
        assert_true(bucket.start + (__uint128_t)most * bucket.stride < size);
        double worst = 0;
        for (size_t sample = 0; sample < G_N_ELEMENTS(samples); sample++) {
            uint64_t steps = samples[sample];
            double drawn = floors[i];
            if (steps > 0 && skew > 0)
                drawn += floors[zipf->count] * triangles[i] * 2 * (double)steps / (double)most *
                         acceptance(zipf, i, steps);
            double weight = pow((double)(zipf->wedges[i].last_rank - steps) + 1, -skew);
            worst = MAX(worst, fabs(drawn - scale * weight * (double)bucket.count));
        }
        error += worst;
    }
    assert_true(error < 1e-9);
    zipf_free(zipf);
}

static void zipf_is_precise_at_any_range(void **state) {
    (void)state;
    static const uint64_t sizes[] = {
        1, 2, 27, 200, 500000, 10000000, UINT64_C(1) << 32, UINT64_C(1) << 60, UINT64_MAX};
    static const double skews[] = {0, 0.01, 0.5, 0.99, 1, 1.3, 2, 10};
    for (size_t i = 0; i < G_N_ELEMENTS(sizes); i++)
        for (size_t j = 0; j < G_N_ELEMENTS(skews); j++)
            assert_precise(sizes[i], skews[j]);
}

static void zipf_takes_the_extreme_ranges(void **state) {
    (void)state;
    struct random random = random_seeded(1);
    struct zipf *single = zipf_new(1, 0.99, 1), *widest = zipf_new(UINT64_MAX, 0, 1);
    double halves[2] = {0};
    for (int draw = 0; draw < 10000; draw++) {
        uint64_t key;
        zipf_draw(single, &random, &key, 1);
        assert_int_equal(key, 0);
        zipf_draw(widest, &random, &key, 1);
        halves[key >> 63]++;
    }
    assert_fits(halves, (double[]){1, 1}, 2);
    zipf_free(single);
    zipf_free(widest);
}

/* Over the range, and over the 64 sets of a first-level cache, at one word for each key. */
static void popular_keys_are_scattered(void **state) {
    (void)state;
    static const uint64_t sizes[] = {500000, 1 << 19, 531441};
    for (size_t i = 0; i < G_N_ELEMENTS(sizes); i++) {
        struct zipf *zipf = zipf_new(sizes[i], 0.99, i);
        g_autofree struct standing *all = standings(zipf, sizes[i]);
        zipf_free(zipf);
        double in_part[64] = {0}, in_set[64] = {0}, weights[64];
        unsigned neighbours = 0;
        for (uint64_t key = 0, previous = 0; key < sizes[i]; key++)
            if (all[key].rank < 1000) {
                in_part[key * 64 / sizes[i]]++;
                in_set[key / 8 % 64]++;
                neighbours += key - previous < 8;
                previous = key;
            }
        for (unsigned bin = 0; bin < 64; bin++)
            weights[bin] = 1;
        assert_fits(in_part, weights, 64);
        assert_fits(in_set, weights, 64);
        assert_true(neighbours < 100);
    }
}

/* A key's place in its bucket comes from the state that also picks the next buckets. */
static void zipf_keys_are_unrelated_to_the_next(void **state) {
    (void)state;
    enum {
        SIZE = 27 * 27 * 27 * 27
    };
    struct zipf *zipf = zipf_new(SIZE, 0.5, 1);
    g_autofree struct standing *all = standings(zipf, SIZE);
    g_autofree uint64_t *keys = draw_in_blocks(zipf, 1);
    zipf_free(zipf);
    double place_weights[PLACES] = {0}, class_weights[27] = {0}, weights[PLACES * 27];
    for (uint64_t key = 0; key < SIZE; key++) {
        place_weights[all[key].place] += pow((double)all[key].rank + 1, -0.5);
        class_weights[key % 27] += pow((double)all[key].rank + 1, -0.5);
    }
    for (unsigned bin = 0; bin < PLACES * 27; bin++)
        weights[bin] = place_weights[bin / 27] * class_weights[bin % 27];
    for (size_t lag = 1; lag <= 3; lag++) {
        double observed[PLACES * 27] = {0};
        for (size_t draw = 0; draw + lag < DRAWS; draw++)
            observed[(size_t)all[keys[draw]].place * 27 + keys[draw + lag] % 27]++;
        assert_fits(observed, weights, PLACES * 27);
    }
}

/* A map that digests the calls that it gets, and answers one get as it is told to. */
struct recorder {
    uint64_t digest;
    double calls[CONTEND_MAP_OPERATIONS];
    double odd_get;
    enum contend_result odd_answer;
    uint64_t odd_bits;
};

static enum contend_result record(struct recorder *recorder, unsigned operation, uint64_t key) {
    recorder->digest = random_hash(random_hash(recorder->digest + operation) + key);
    recorder->calls[operation]++;
    return CONTEND_YES;
}

static enum contend_result record_get(void *handle, uint64_t key, uint64_t *value) {
    struct recorder *recorder = handle;
    record(recorder, CONTEND_GET, key);
    bool odd = recorder->calls[CONTEND_GET] == recorder->odd_get;
    *value = value_for_key(key) ^ (odd ? recorder->odd_bits : 0);
    return odd ? recorder->odd_answer : CONTEND_YES;
}

static enum contend_result record_remove(void *handle, uint64_t key) {
    return record(handle, CONTEND_REMOVE, key);
}

static enum contend_result record_replace(void *handle, uint64_t key, uint64_t new_key) {
    return record(handle, CONTEND_REPLACE_KEY, key + random_hash(new_key));
}

static const double only_gets[MAP_CALLS] = {[CONTEND_GET] = 1};
static const double mixed[MAP_CALLS] = {
    [CONTEND_GET] = 6, [CONTEND_REMOVE] = 3, [CONTEND_REPLACE_KEY] = 1};

#define RECORDED_CALLS 100000

static struct ledger run_recorded(struct recorder *recorder, enum distribution distribution,
                                  const double *weights, uint64_t piece) {
    static const struct contend_map operations = {
        .get = record_get, .remove = record_remove, .replace_key = record_replace};
    static const struct contend_plugin plugin = {.operations = &operations};
    struct trial_request request = {.seed = 1, .settings.size = 500000};
    memcpy(request.settings.own, &(struct map_settings){.distribution = distribution, .skew = 1},
           sizeof(struct map_settings));
    struct subject subject;
    static struct trial_report report;
    assert_true(subject_prepare(&subject, &request, &plugin, 0, NULL, &report));
    struct caller caller = caller_new(&subject, 0, 0, weights);
    caller.handle = recorder;
    for (uint64_t made = 0; made < RECORDED_CALLS; made += piece)
        caller_make_calls(&caller, MIN(piece, RECORDED_CALLS - made));
    subject_release(&subject);
    return caller.ledger;
}

static void calls_are_the_same_however_they_are_cut(void **state) {
    (void)state;
    static const uint64_t pieces[] = {1, 7, CALLS_PER_BLOCK, CALLS_PER_BLOCK + 1};
    for (unsigned variant = 0; variant < 4; variant++) {
        enum distribution distribution = variant % 2 ? ZIPF : UNIFORM;
        const double *weights = variant / 2 ? mixed : only_gets;
        struct recorder whole = {0};
        run_recorded(&whole, distribution, weights, RECORDED_CALLS);
        if (weights == mixed)
            assert_fits((double[]){whole.calls[CONTEND_GET], whole.calls[CONTEND_REMOVE],
                                   whole.calls[CONTEND_REPLACE_KEY]},
                        (double[]){6, 3, 1}, 3);
        for (size_t i = 0; i < G_N_ELEMENTS(pieces); i++) {
            struct recorder cut = {0};
            struct ledger ledger = run_recorded(&cut, distribution, weights, pieces[i]);
            assert_int_equal(cut.digest, whole.digest);
            assert_int_equal(ledger.operations, RECORDED_CALLS);
            assert_int_equal(ledger.succeeded, RECORDED_CALLS);
            assert_true(!ledger.wrong && ledger.answers >= 0);
        }
    }
}

static void one_bad_get_reaches_the_ledger(void **state) {
    (void)state;
    for (unsigned variant = 0; variant < 2; variant++) {
        const double *weights = variant ? mixed : only_gets;
        struct recorder wrong = {
            .odd_get = 300, .odd_answer = CONTEND_YES, .odd_bits = UINT64_C(1) << 63};
        assert_true(run_recorded(&wrong, UNIFORM, weights, 1000).wrong);
        struct recorder failing = {.odd_get = 300, .odd_answer = CONTEND_OUT_OF_RANGE};
        assert_true(run_recorded(&failing, UNIFORM, weights, 1000).answers < 0);
        struct recorder missing = {.odd_get = 300, .odd_answer = CONTEND_NO, .odd_bits = 1};
        struct ledger ledger = run_recorded(&missing, UNIFORM, weights, 1000);
        assert_true(!ledger.wrong && ledger.succeeded == RECORDED_CALLS - 1);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(generator_is_xoshiro256_plus_plus),
        cmocka_unit_test(ranges_are_unbiased),
        cmocka_unit_test(permutations_hit_each_number_once),
        cmocka_unit_test(neighbours_in_a_permutation_are_unrelated),
        cmocka_unit_test(zipf_follows_its_law),
        cmocka_unit_test(zipf_is_precise_at_any_range),
        cmocka_unit_test(zipf_takes_the_extreme_ranges),
        cmocka_unit_test(popular_keys_are_scattered),
        cmocka_unit_test(zipf_keys_are_unrelated_to_the_next),
        cmocka_unit_test(calls_are_the_same_however_they_are_cut),
        cmocka_unit_test(one_bad_get_reaches_the_ledger),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

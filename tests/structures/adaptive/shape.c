/* dcveb-adaptive on many keys of awkward shapes: its answers, its height and its memory. */
#include "../subject.h"
#include "../testing.h"
#include "workloads/random/permutation.h"

#include <contend/library.h>
#include <pthread.h>
#include <string.h>

#define KEYS 40000
#define MOST_HEIGHT 10
#define MOST_BYTES_PER_KEY 40
/* For the top of the tree, and the one bucket whose shrinking a thread may put off. */
#define SPARE_BYTES 1024

typedef uint64_t key_shape(uint64_t number);

static uint64_t dense(uint64_t number) {
    return number;
}

static uint64_t falling_from_the_top(uint64_t number) {
    return ~number;
}

static uint64_t across_the_middle(uint64_t number) {
    return (UINT64_C(1) << 63) - KEYS / 2 + number;
}

static uint64_t timestamps(uint64_t number) {
    return 1700000000000000 + 1000 * number + random_hash(number) % 1000;
}

static uint64_t clusters(uint64_t number) {
    return random_hash(number / 128) << 8 | number % 128 * 2;
}

static uint64_t pairs(uint64_t number) {
    return random_hash(number / 2) << 1 | number % 2;
}

/* Few keys in each of many orders of magnitude. */
static uint64_t exponential(uint64_t number) {
    return (1024 + number % 800) << number / 800;
}

/* A dense half that each later key would put one level deeper in a binary trie. */
static uint64_t comb(uint64_t number) {
    return number < KEYS - 48 ? number : UINT64_C(1) << (number - (KEYS - 48) + 16);
}

/* Each bit of the number goes to every fourth bit of the key. */
static uint64_t dust(uint64_t number) {
    uint64_t key = 0;
    for (unsigned bit = 0; bit < 16; bit++)
        key |= (number >> bit & 1) << 4 * bit;
    return key;
}

/* Every key has the same tag, since the factor is the inverse of the hash's. */
static uint64_t colliding(uint64_t number) {
    return number * UINT64_C(0xf1de83e19937733d);
}

/* Runs that fill half a block, between keys that are too far apart for one. */
static uint64_t half_blocks(uint64_t number) {
    return number / 48 << 40 | (number % 48 < 32 ? number % 48 : number % 48 << 20);
}

/* Even within each stretch, and far from the next. */
static uint64_t bursts(uint64_t number) {
    return number / 1500 << 50 | number % 1500 << (8 + number / 1500 % 5 * 6);
}

static uint64_t ever_sparser(uint64_t number) {
    return number * number * number * number;
}

static key_shape *const shapes[] = {dense,
                                    half_blocks,
                                    bursts,
                                    ever_sparser,
                                    falling_from_the_top,
                                    across_the_middle,
                                    timestamps,
                                    clusters,
                                    pairs,
                                    exponential,
                                    comb,
                                    dust,
                                    colliding,
                                    random_hash};

static double counter(const struct subject *subject, const char *name) {
    const struct contend_counter *each = contend_find("dcveb-adaptive")->counters;
    while (strcmp(each->name, name) != 0)
        each++;
    return each->read(subject->map);
}

static int compare_keys(const void *first, const void *second) {
    uint64_t one = *(const uint64_t *)first, other = *(const uint64_t *)second;
    return (one > other) - (one < other);
}

static void ignore(void *context, uint64_t key, uint64_t value) {
    (void)context, (void)key, (void)value;
}

/* Each key's value is the key itself. Sorts them. */
static void assert_holds(const struct subject *subject, uint64_t *keys, size_t count) {
    static struct contend_entry entries[KEYS + 1];
    const struct contend_map *map = subject->operations;
    assert_null(map->inspect(subject->map, ignore, NULL));
    qsort(keys, count, sizeof *keys, compare_keys);
    size_t listed;
    map->scan(subject->handle, 0, UINT64_MAX, entries, LENGTH(entries), &listed);
    assert_int_equal(listed, count);
    for (size_t i = 0; i < count; i++) {
        struct contend_entry found;
        require(entries[i].key == keys[i] && entries[i].value == keys[i]);
        require(map->successor(subject->handle, i ? keys[i - 1] + 1 : 0, &found) &&
                found.key == keys[i]);
        require(map->predecessor(subject->handle, i + 1 < count ? keys[i + 1] - 1 : UINT64_MAX,
                                 &found) &&
                found.key == keys[i]);
    }
}

static void fill_and_drain(key_shape *shape, bool shuffled) {
    static uint64_t keys[KEYS], sorted[KEYS];
    struct subject subject =
        subject_open(contend_find("dcveb-adaptive"), (struct contend_map_options){0});
    struct permutation order = permutation_seeded(KEYS, 1);
    for (uint64_t i = 0; i < KEYS; i++) {
        keys[i] = shape(shuffled ? permutation_at(&order, i) : i);
        require(subject.operations->insert(subject.handle, keys[i], keys[i]) == CONTEND_YES);
    }
    assert_in_range(counter(&subject, "node_bytes"), 1, MOST_BYTES_PER_KEY * KEYS);
    for (size_t left = KEYS, removed = 0; left > 0;) {
        assert_in_range(counter(&subject, "height"), 1, MOST_HEIGHT);
        assert_in_range(counter(&subject, "node_bytes"), 1,
                        left * MOST_BYTES_PER_KEY + SPARE_BYTES);
        assert_holds(&subject, memcpy(sorted, keys + removed, left * sizeof *keys), left);
        for (left /= 4; removed < KEYS - left; removed++)
            require(subject.operations->remove(subject.handle, keys[removed]) == CONTEND_YES);
    }
    assert_int_equal(counter(&subject, "nodes"), 0);
    subject_close(&subject);
}

static void stays_low_and_small_on_any_keys(void **state) {
    (void)state;
    for (size_t i = 0; i < 2 * LENGTH(shapes); i++)
        fill_and_drain(shapes[i / 2], i % 2);
}

static struct subject filled_with(key_shape *shape) {
    struct subject subject =
        subject_open(contend_find("dcveb-adaptive"), (struct contend_map_options){0});
    for (uint64_t i = 0; i < KEYS; i++)
        require(subject.operations->insert(subject.handle, shape(i), shape(i)) == CONTEND_YES);
    return subject;
}

static void keep_some(key_shape *shape, uint64_t kept, uint64_t of) {
    struct subject subject = filled_with(shape);
    uint64_t left = KEYS;
    for (uint64_t i = 0; i < KEYS; i++)
        if (i % of >= kept)
            left -= subject.operations->remove(subject.handle, shape(i)) == CONTEND_YES;
    assert_in_range(counter(&subject, "node_bytes"), 1, left * MOST_BYTES_PER_KEY + SPARE_BYTES);
    subject_close(&subject);
}

static void stays_small_whatever_is_removed(void **state) {
    (void)state;
    static const uint64_t patterns[][2] = {{1, 5},  {1, 8},   {2, 8},    {1, 17},
                                           {3, 32}, {1, 100}, {17, 4096}};
    for (size_t i = 0; i < LENGTH(shapes); i++)
        for (size_t j = 0; j < LENGTH(patterns); j++)
            keep_some(shapes[i], patterns[j][0], patterns[j][1]);
}

/* A thread that owns every third key. */
struct owner {
    struct subject subject;
    key_shape *shape;
    uint64_t remainder, wrong_answers;
};

static bool scan_starts_at(const struct subject *subject, uint64_t key) {
    struct contend_entry entries[40];
    size_t count;
    subject->operations->scan(subject->handle, key, UINT64_MAX, entries, LENGTH(entries), &count);
    bool is_right = count > 0 && entries[0].key == key;
    for (size_t i = 1; i < count; i++)
        is_right &= entries[i - 1].key < entries[i].key && entries[i].value == entries[i].key;
    return is_right;
}

static void *fill_and_drain_own_keys(void *argument) {
    struct owner *owner = argument;
    const struct contend_map *map = owner->subject.operations;
    void *handle = owner->subject.handle = map->attach(owner->subject.map);
    for (uint64_t i = owner->remainder; i < KEYS; i += 3) {
        uint64_t key = owner->shape(i);
        owner->wrong_answers += map->insert(handle, key, key) != CONTEND_YES;
        owner->wrong_answers += !scan_starts_at(&owner->subject, key);
    }
    for (uint64_t i = owner->remainder; i < KEYS; i += 3) {
        owner->wrong_answers +=
            map->replace_value(handle, owner->shape(i), owner->shape(i)) != CONTEND_YES;
        owner->wrong_answers += map->remove(handle, owner->shape(i)) != CONTEND_YES;
    }
    map->detach(handle);
    return NULL;
}

static void threads_reshape_it_side_by_side(void **state) {
    (void)state;
    static uint64_t kept[KEYS];
    for (size_t i = 0; i < LENGTH(shapes); i++) {
        struct subject subject =
            subject_open(contend_find("dcveb-adaptive"), (struct contend_map_options){0});
        struct owner owners[] = {{subject, shapes[i], 0, 0}, {subject, shapes[i], 1, 0}};
        pthread_t threads[LENGTH(owners)];
        for (size_t j = 0; j < LENGTH(owners); j++)
            require(pthread_create(&threads[j], NULL, fill_and_drain_own_keys, &owners[j]) == 0);
        size_t count = 0;
        for (uint64_t number = 2; number < KEYS; number += 30) {
            uint64_t key = kept[count++] = shapes[i](number);
            require(subject.operations->insert(subject.handle, key, key) == CONTEND_YES);
        }
        for (size_t j = 0; j < LENGTH(owners); j++) {
            pthread_join(threads[j], NULL);
            assert_int_equal(owners[j].wrong_answers, 0);
        }
        assert_holds(&subject, kept, count);
        subject_close(&subject);
    }
}

static void even_keys_lie_under_one_node(void **state) {
    (void)state;
    for (unsigned is_sparse = 0; is_sparse <= 1; is_sparse++) {
        struct subject subject = filled_with(is_sparse ? random_hash : dense);
        assert_int_equal(counter(&subject, "height"), 2);
        subject_close(&subject);
    }
}

static void a_sliding_window_leaves_nothing_behind(void **state) {
    (void)state;
    const uint64_t window = 5000;
    struct subject subject =
        subject_open(contend_find("dcveb-adaptive"), (struct contend_map_options){0});
    for (uint64_t key = 0; key < 60 * window; key++) {
        struct contend_entry oldest;
        require(subject.operations->insert(subject.handle, key, key) == CONTEND_YES);
        if (key < window)
            continue;
        require(subject.operations->minimum(subject.handle, &oldest) && oldest.key == key - window);
        require(subject.operations->remove(subject.handle, oldest.key) == CONTEND_YES);
        if (key % 1000 == 0)
            assert_in_range(counter(&subject, "node_bytes"), 1, 16 * window);
    }
    subject_close(&subject);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(stays_low_and_small_on_any_keys),
        cmocka_unit_test(stays_small_whatever_is_removed),
        cmocka_unit_test(threads_reshape_it_side_by_side),
        cmocka_unit_test(even_keys_lie_under_one_node),
        cmocka_unit_test(a_sliding_window_leaves_nothing_behind),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

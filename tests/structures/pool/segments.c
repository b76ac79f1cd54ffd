/* Splitting segments, as stacks and as queues. The build chooses the size of a block. */
#include "pool/segment_inspect.h"
#include "tests/structures/pool/dice.h"
#include "tests/structures/pool/heap.h"
#include "tests/structures/testing.h"

#define LARGEST 3000
#define PIECES 6

struct census {
    size_t count;
    uint64_t last, sum;
};

/* Elements are added in rising order, and no operation may upset that. */
static void count_rising(void *context, uint64_t element) {
    struct census *census = context;
    require(census->count++ == 0 || element > census->last);
    census->last = element;
    census->sum += level_scramble(element);
}

static uint64_t checksum(const struct segment *segment) {
    struct census census = {0};
    const char *fault = segment_inspect(segment, count_rising, &census);
    if (fault)
        fail_msg("%s", fault);
    require(census.count == segment_size(segment));
    return census.sum;
}

static void split_fairly(struct segment *donor, struct segment *taker) {
    size_t size = segment_size(donor), requests = heap_requests();
    segment_split(donor, taker);
    require(heap_requests() == requests);
    require(segment_size(donor) + segment_size(taker) == size);
    require(3 * segment_size(taker) >= size);
    require(3 * segment_size(donor) >= size || size == 1);
}

static void expect_in_place(struct segment *segment, uint64_t *const *addresses) {
    for (size_t left = segment_size(segment); left > 0; left--) {
        const uint64_t *address = oldest_span(segment)->low;
        require(addresses[segment_take_oldest(segment)] == address);
    }
    segment_destroy(segment);
}

/* The sizes take turns at which half is split again. */
static void every_size_splits_fairly_and_in_place(void **state) {
    (void)state;
    static uint64_t *addresses[LARGEST];
    for (size_t size = 1; size <= LARGEST; size++) {
        struct segment halves[2] = {0};
        for (uint64_t element = 0; element < size; element++) {
            require(segment_add(&halves[0], element));
            addresses[element] = halves[0].back.high - 1;
        }
        size_t donor = 0;
        for (size_t choices = size; segment_size(&halves[donor]) > 0; choices /= 2) {
            split_fairly(&halves[donor], &halves[!donor]);
            donor ^= choices % 2;
            expect_in_place(&halves[!donor], addresses);
        }
        segment_destroy(&halves[donor]);
        require(heap_bytes() == 0);
    }
}

/* Pieces of one another grow, shrink and split again, while they share blocks and level arrays. */
static void mix(uint64_t (*take)(struct segment *)) {
    struct segment pieces[PIECES] = {0};
    uint64_t sums[PIECES] = {0}, dice = 0, next = 0;
    for (unsigned turn = 0; turn < 6000; turn++) {
        unsigned one = roll(&dice, PIECES), other = (one + 1 + roll(&dice, PIECES - 1)) % PIECES;
        unsigned burst = roll(&dice, (BLOCK_ELEMENTS < 16 ? 4U : 16U) << roll(&dice, 9));
        if (roll(&dice, 2)) {
            for (; burst > 0; burst--, next++) {
                require(segment_add(&pieces[one], next));
                sums[one] += level_scramble(next);
            }
        } else {
            for (; burst > 0 && segment_size(&pieces[one]) > 0; burst--)
                sums[one] -= level_scramble(take(&pieces[one]));
        }
        if (roll(&dice, 3) == 0 && segment_size(&pieces[one]) > 0) {
            while (segment_size(&pieces[other]) > 0)
                sums[other] -= level_scramble(take(&pieces[other]));
            require(sums[other] == 0);
            split_fairly(&pieces[one], &pieces[other]);
            sums[other] = checksum(&pieces[other]);
            sums[one] -= sums[other];
        }
        require(checksum(&pieces[one]) == sums[one]);
    }
    for (size_t i = 0; i < PIECES; i++)
        segment_destroy(&pieces[i]);
    assert_int_equal(heap_bytes(), 0);
}

static void stacks_split_fairly_after_any_history(void **state) {
    (void)state;
    mix(segment_take_newest);
}

static void queues_split_fairly_after_any_history(void **state) {
    (void)state;
    mix(segment_take_oldest);
}

/* Back and forth across the start of the level of 8 nodes. */
static void a_stack_keeps_the_level_that_it_just_left(void **state) {
    (void)state;
    struct segment stack = {0};
    while (segment_blocks(&stack) < 9)
        require(segment_add(&stack, 0));
    size_t requests = heap_requests();
    while (segment_blocks(&stack) > 8)
        segment_take_newest(&stack);
    while (segment_blocks(&stack) < 9)
        require(segment_add(&stack, 0));
    assert_int_equal(heap_requests(), requests);
    segment_destroy(&stack);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_size_splits_fairly_and_in_place),
        cmocka_unit_test(stacks_split_fairly_after_any_history),
        cmocka_unit_test(queues_split_fairly_after_any_history),
        cmocka_unit_test(a_stack_keeps_the_level_that_it_just_left),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

#include "workloads/pool/disorder.h"

#include "workloads/driver/host.h"
#include "workloads/input/key_file.h"

#include <stdlib.h>

#define NEVER UINT64_MAX

uint64_t logged_moment(const struct pool_run *run) {
    atomic_thread_fence(memory_order_seq_cst);
    return trial_host(run->request)->nanoseconds(run->request);
}

/* Sorted by its first field. */
struct moment {
    uint64_t of_remove, of_add;
};

/* Fenwick's tree, over the ranks of the adds' ends. */
struct tally {
    uint64_t *ends, *counts;
    size_t size;
};

static size_t ends_before(const struct tally *tally, uint64_t moment) {
    size_t low = 0;
    for (size_t high = tally->size; low < high;) {
        size_t middle = (low + high) / 2;
        if (tally->ends[middle] < moment)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static void tally_add(struct tally *tally, uint64_t end) {
    for (size_t place = ends_before(tally, end) + 1; place <= tally->size; place += place & -place)
        tally->counts[place]++;
}

static uint64_t tally_before(const struct tally *tally, uint64_t moment) {
    uint64_t count = 0;
    for (size_t place = ends_before(tally, moment); place > 0; place &= place - 1)
        count += tally->counts[place];
    return count;
}

/* `stays` has for each element its remove's beginning and its add's end; `takings` has for each
 * remove its end and the beginning of its element's add. */
static void gather(const struct pool_run *run, uint64_t margin, GArray *stays, GArray *takings) {
    // NOLINTBEGIN(clang-analyzer-unix.Malloc): the analyzer overlooks g_autofree
    g_autofree size_t *first_of = g_new(size_t, run->threads);
    for (unsigned thread = 0; thread < run->threads; thread++) {
        const GArray *adds = run->workers[thread].logged_adds;
        first_of[thread] = stays->len;
        for (unsigned i = 0; i < adds->len; i++)
            g_array_append_vals(
                stays,
                &(struct moment){NEVER, g_array_index(adds, struct logged_call, i).end + margin},
                1);
    }
    for (unsigned thread = 0; thread < run->threads; thread++) {
        const GArray *removes = run->workers[thread].logged_removes;
        for (unsigned i = 0; i < removes->len; i++) {
            struct logged_call remove = g_array_index(removes, struct logged_call, i);
            struct origin origin = element_origin(run, remove.element);
            const GArray *adds = run->workers[origin.thread].logged_adds;
            if (origin.index >= adds->len)
                continue;
            g_array_index(stays, struct moment, first_of[origin.thread] + origin.index).of_remove =
                remove.begin;
            uint64_t added_from = g_array_index(adds, struct logged_call, origin.index).begin;
            g_array_append_vals(takings, &(struct moment){remove.end + margin, added_from}, 1);
        }
    }
}
// NOLINTEND(clang-analyzer-unix.Malloc)

/* It goes back in time, and tallies the elements that are still in the pool. */
struct disorder disorder_of(const struct pool_run *run, uint64_t margin) {
    g_autoptr(GArray) stays = g_array_new(false, false, sizeof(struct moment));
    g_autoptr(GArray) takings = g_array_new(false, false, sizeof(struct moment));
    gather(run, margin, stays, takings);
    g_array_sort(stays, compare_keys_rising);
    g_array_sort(takings, compare_keys_rising);
    const struct moment *stay = (const struct moment *)stays->data;
    struct tally tally = {g_new(uint64_t, stays->len + 1), g_new0(uint64_t, stays->len + 1),
                          stays->len};
    for (size_t i = 0; i < tally.size; i++)
        tally.ends[i] = stay[i].of_add;
    qsort(tally.ends, tally.size, sizeof *tally.ends, compare_keys_rising);

    struct disorder disorder = {.removes = takings->len};
    for (size_t i = takings->len, untallied = stays->len; i-- > 0;) {
        struct moment taking = g_array_index(takings, struct moment, i);
        while (untallied > 0 && stay[untallied - 1].of_remove > taking.of_remove)
            tally_add(&tally, stay[--untallied].of_add);
        uint64_t overtaken = tally_before(&tally, taking.of_add);
        disorder.overtaking += overtaken > 0;
        disorder.most = MAX(disorder.most, overtaken);
        disorder.mean += (double)overtaken / (double)takings->len;
    }
    g_free(tally.ends);
    g_free(tally.counts);
    return disorder;
}

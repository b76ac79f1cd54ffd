/* The snaptree from the inside: routing nodes, and that no repair is ever lost. */
#include "snaptree/snaptree.c" // NOLINT(bugprone-suspicious-include)

#include "inspection.h"
#include "tests/structures/preemption.h"
#include "workloads/random/random.h"

#include <pthread.h>

#define BURST_THREADS 4
#define BURSTS 4000

static struct tree *tree_of(struct epoch_thread *thread) {
    return (struct tree *)thread->domain;
}

/* A handle on a new tree with the given keys, inserted in order. The list ends with 0. */
static struct epoch_thread *open_with(const uint64_t *keys) {
    struct tree *tree = create(&(struct contend_map_options){0});
    require(tree);
    struct epoch_thread *thread = epoch_attach(tree);
    require(thread);
    for (; *keys; keys++)
        assert_int_equal(insert(thread, *keys, *keys), CONTEND_YES);
    return thread;
}

static void close_tree(struct epoch_thread *thread) {
    epoch_detach(thread);
    destroy(tree_of(thread));
}

static struct node *node_of(struct epoch_thread *thread, uint64_t key) {
    return search(thread, key, RIGHT).match;
}

static void rising_keys_make_a_perfect_tree(void **state) {
    (void)state;
    struct epoch_thread *thread = open_with((uint64_t[]){0});
    assert_int_equal(height(tree_of(thread)), 0);
    for (uint64_t key = 1; key < 1 << 16; key++)
        assert_int_equal(insert(thread, key, key), CONTEND_YES);
    assert_int_equal(sound_entries(tree_of(thread)), (1 << 16) - 1);
    assert_int_equal(height(tree_of(thread)), 16);
    close_tree(thread);
}

static void routing_node_is_revived_and_unlinked(void **state) {
    (void)state;
    struct epoch_thread *thread = open_with((uint64_t[]){2, 1, 3, 0});
    struct node *middle = node_of(thread, 2);
    uint64_t value = 0;
    assert_int_equal(remove_key(thread, 2), CONTEND_YES);
    assert_ptr_equal(node_of(thread, 2), middle);
    assert_int_equal(get(thread, 2, &value), CONTEND_NO);

    assert_int_equal(insert(thread, 2, 22), CONTEND_YES);
    assert_ptr_equal(node_of(thread, 2), middle);
    assert_int_equal(get(thread, 2, &value), CONTEND_YES);
    assert_int_equal(value, 22);

    assert_int_equal(remove_key(thread, 2), CONTEND_YES);
    assert_int_equal(remove_key(thread, 3), CONTEND_YES);
    assert_null(node_of(thread, 2));
    assert_int_equal(sound_entries(tree_of(thread)), 1);
    close_tree(thread);
}

/* Inserting 35 calls for a double rotation at 50, which leaves routing node 20 with one child. */
static void double_rotation_unlinks_the_routing_node_it_lowers(void **state) {
    (void)state;
    struct epoch_thread *thread = open_with((uint64_t[]){50, 20, 60, 10, 30, 0});
    assert_int_equal(remove_key(thread, 20), CONTEND_YES);
    assert_int_equal(insert(thread, 35, 35), CONTEND_YES);
    assert_null(node_of(thread, 20));
    assert_int_equal(root_of(tree_of(thread))->key, 30);
    assert_int_equal(sound_entries(tree_of(thread)), 5);
    close_tree(thread);
}

/* Inserts or removes the key like a thread that then stalls. Returns the node it owes a repair. */
static struct node *toggle_without_repair(struct epoch_thread *thread, uint64_t key) {
    struct place place = search(thread, key, RIGHT);
    if (place.match) {
        place.match->present = !is_present(place.match);
        return place.match;
    }
    struct node *leaf = new_leaf(key, key);
    require(leaf);
    adopt(place.parent, place.side, leaf);
    return place.parent;
}

/* Long chains of wrong heights and routing nodes, which real threads would seldom produce. */
static void late_repairs_restore_balance_in_any_order(void **state) {
    (void)state;
    struct random random = random_seeded(1);
    struct epoch_thread *thread = open_with((uint64_t[]){0});
    for (int round = 0; round < 5000; round++) {
        struct node *owed[64];
        size_t count = 1 + random_below(&random, LENGTH(owed));
        uint64_t first = random_below(&random, 128);
        epoch_enter(thread);
        for (size_t i = 0; i < count; i++)
            owed[i] =
                toggle_without_repair(thread, round % 2 ? first + i : random_below(&random, 192));
        while (count > 0) {
            size_t chosen = random_below(&random, count);
            struct node *node = owed[chosen];
            owed[chosen] = owed[--count];
            if (!is_unlinked(node)) {
                spinlock_acquire(&node->lock);
                repair(thread, node);
            }
        }
        epoch_leave(thread);
        sound_entries(tree_of(thread));
    }
    close_tree(thread);
}

struct bursts {
    struct tree *tree;
    atomic_uint arrivals;
    _Atomic(const char *) broken;
};

/* A barrier that spins, so that the threads leave it within nanoseconds of each other. */
static void meet(struct bursts *bursts) {
    unsigned meeting = bursts->arrivals++ / BURST_THREADS;
    for (struct backoff backoff = {0}; bursts->arrivals / BURST_THREADS == meeting;)
        backoff_wait(&backoff);
}

static void *update_in_bursts(void *argument) {
    struct bursts *bursts = argument;
    struct epoch_thread *thread = epoch_attach(bursts->tree);
    if (!thread)
        abort();
    struct random random = random_seeded(thread->number);
    preemption_accept();
    for (int burst = 0; burst < BURSTS; burst++) {
        meet(bursts);
        for (int step = 0; step < 64; step++) {
            uint64_t key = random_below(&random, 48);
            if (insert(thread, key, key) == CONTEND_NO)
                remove_key(thread, key);
        }
        meet(bursts);
        const char *broken =
            thread->number == 1 ? inspect(bursts->tree, count_entry, &(size_t){0}) : NULL;
        if (broken)
            bursts->broken = broken;
    }
    epoch_detach(thread);
    return NULL;
}

/* Later updates would soon mend a lost repair, so the tree is inspected after every few. */
static void is_strictly_balanced_after_each_burst(void **state) {
    (void)state;
    struct epoch_thread *thread = open_with((uint64_t[]){0});
    struct bursts bursts = {.tree = tree_of(thread)};
    pthread_t threads[BURST_THREADS];
    preemption_start();
    for (size_t i = 0; i < BURST_THREADS; i++)
        require(pthread_create(&threads[i], NULL, update_in_bursts, &bursts) == 0);
    for (size_t i = 0; i < BURST_THREADS; i++)
        pthread_join(threads[i], NULL);
    preemption_stop();
    if (bursts.broken)
        fail_msg("inspect: %s", bursts.broken);
    close_tree(thread);
}

static void inspect_notices_each_fault(void **state) {
    (void)state;
    struct epoch_thread *thread = open_with((uint64_t[]){2, 1, 3, 4, 0});
    struct tree *tree = tree_of(thread);
    struct node *root = root_of(tree), *inner = node_of(thread, 3);
    require(root && inner);
    assert_noticed(tree, tree->holder.lock.held, true, "the holder is locked");
    assert_noticed(tree, inner->lock.held, true, "a node is locked");
    assert_noticed(tree, inner->parent, inner, "a node does not point to its parent");
    assert_noticed(tree, inner->version, SHRINKING,
                   "a linked node is marked as shrinking or unlinked");
    assert_noticed(tree, root->height, 4, "a height is wrong");
    assert_noticed(tree, root->children[LEFT], NULL,
                   "two siblings differ in height by more than one");
    assert_noticed(tree, inner->present, false, "a routing node has fewer than two children");
    assert_noticed(tree, inner->key, 2, "keys are out of order");
    close_tree(thread);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rising_keys_make_a_perfect_tree),
        cmocka_unit_test(routing_node_is_revived_and_unlinked),
        cmocka_unit_test(double_rotation_unlinks_the_routing_node_it_lowers),
        cmocka_unit_test(late_repairs_restore_balance_in_any_order),
        cmocka_unit_test(is_strictly_balanced_after_each_burst),
        cmocka_unit_test(inspect_notices_each_fault),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* The dcvEB array: Konrad Kułakowski, "Dynamic concurrent van Emde Boas array".
 *
 *   parameters --> [summary | lock | 64 children]        array holders, as in tree.h
 *                     /         \
 *                  [...]       [summary | lock | 64 children]
 *                                 /     \
 *                              leaf     leaf             one object per key
 *
 * Invariants
 *   - A key is present exactly if its bit is set in a bottom holder of the tree. Then every bit on
 *     its path is set too: an insert sets them top down under hand-over-hand read locks, and one
 *     is cleared only with the holder and its empty child both write-locked.
 *   - Removal is lazy. An empty child stays until its parent is empty too, or is trimmed.
 *   - Whoever empties a holder, or puts one above a root that may be empty, runs delete_clean and
 *     top_trim. So at rest no bit leads to an empty holder, and the height is the least possible.
 *   - Locks are taken in one order: the parameters' lock, then holders by falling level.
 *
 * Linearization. An insert takes effect when it sets the bottom bit, or links a new branch in
 * which that bit is set; a remove when it clears the bit. Everything else reads that same bit. A
 * put that finds the bit set takes effect when it stores the value, and its read lock keeps the
 * bit.
 *
 * Progress. get is wait-free, the ordered searches (queries.h) are lock-free, and updates block.
 * dcveb-limited is this file with MOST_RETRIES set, which makes those searches wait-free.
 *
 * Memory. The thread that unlinks a holder or leaf, under its parent's write lock, retires it.
 *
 * Departures from the paper, with the faults they mend in README.md:
 *   - The paper's insert is our `put`: it always locks its way down, and overwrites. Our `insert`
 *     leaves a present key alone, and finds that out before it takes a lock. Both read the
 *     parameters again once they have locked the root, and build a missing branch before they
 *     link it.
 *   - A leaf has no lock, and no key, which its path spells.
 *   - The spine is never unlinked, and each holder carries the parameter record for the time when
 *     it is the root, so that a remove never needs memory.
 *   - delIntern's climb is deleteClean's, and takes each pair of locks afresh and top down.
 */
#include "queries.h"

struct leaf {
    struct retired retired;
    _Atomic uint64_t value;
};

/* Constant. It lives in its root, and is freed with it. */
struct parameters {
    struct top top;
    uint64_t last_key;
};

struct holder {
    struct node node;
    struct parameters as_root;
};

struct map {
    struct epoch_domain domain;
    /* Changes only with the outgoing root locked: for reading to grow, for writing to trim. */
    alignas(CACHE_LINE) _Atomic(const struct parameters *) parameters;
    /* Keeps top_trim away from a root that an insert is about to lock. */
    alignas(CACHE_LINE) struct rwlock parameters_lock;
};

static const struct parameters *parameters_of(struct node *root) {
    return &((struct holder *)root)->as_root;
}

static const struct parameters *current_parameters(struct map *map) {
    return atomic_load_explicit(&map->parameters, memory_order_seq_cst);
}

static inline struct top read_top(struct epoch_domain *domain) {
    return current_parameters((struct map *)domain)->top;
}

static struct node *create_node(unsigned level) {
    struct holder *holder = cache_lines_allocate(sizeof *holder);
    if (!holder)
        return NULL;
    holder->as_root = (struct parameters){{&holder->node, level}, last_key(level)};
    return &holder->node;
}

static struct leaf *create_leaf(uint64_t value) {
    struct leaf *leaf = malloc(sizeof *leaf);
    if (leaf)
        atomic_init(&leaf->value, value);
    return leaf;
}

/* A leaf is written by a put while its bit is set, or while it is clear by an insert that goes on
 * to set it. So the key has had the value read since the caller's look at the bit, or it is that of
 * a later insert. If the bit is set on this second look, that insert has taken effect by now. If it
 * is clear, the key is absent now. */
static inline bool read_value(struct node *bottom, unsigned digit, uint64_t *value) {
    struct leaf *leaf = child_of(bottom, digit);
    if (!leaf)
        return false;
    /* Pairs with fill_slot: the look at the bit cannot find it still set from before the value was
     * written. With overwrite, acquiring would let two threads each put and miss the other's. */
    *value = atomic_load_explicit(&leaf->value, memory_order_seq_cst);
    return has_bit(bottom, digit);
}

static inline __attribute__((always_inline)) bool search_bottom(struct node *bottom, uint64_t key,
                                                                enum direction direction,
                                                                struct contend_entry *found,
                                                                unsigned *failures) {
    unsigned digit = digit_at(key, 0);
    /* In a dense map the answer is on this line: fetch it along with the summary, not after. */
    __builtin_prefetch(&bottom->children[digit]);
    uint64_t candidates = summary_of(bottom) & (bit(digit) | bits_beyond(digit, direction));
    for (; candidates; candidates ^= bit(digit)) {
        digit = nearest_bit(candidates, direction);
        found->key = with_digit(key, 0, digit);
        if (read_value(bottom, digit, &found->value))
            return true;
        if (gives_up_after_failure(failures))
            break;
    }
    return false;
}

static inline bool scan_bottom(struct node *bottom, struct scan *scan) {
    uint64_t first = scan->next, value;
    for (uint64_t bits = summary_of(bottom) & -bit(digit_at(first, 0)); bits; bits &= bits - 1) {
        unsigned digit = nearest_bit(bits, RISING);
        if (read_value(bottom, digit, &value) &&
            !scan_add(scan, with_digit(first, 0, digit), value))
            return false;
    }
    return scan_pass(scan, with_digit(first, 0, FANOUT - 1));
}

/* The key's bottom holder if the key is present, or else NULL. */
static inline struct node *find_present(struct epoch_thread *thread, uint64_t key) {
    struct node *bottom = find_bottom(read_top(thread->domain), key);
    return bottom && has_bit(bottom, digit_at(key, 0)) ? bottom : NULL;
}

static enum contend_result map_get(void *handle, uint64_t key, uint64_t *value) {
    struct epoch_thread *thread = handle;
    unsigned digit = digit_at(key, 0);
    epoch_enter(thread);
    struct node *bottom = find_bottom(read_top(thread->domain), key);
    bool present = false;
    if (bottom) {
        __builtin_prefetch(&bottom->children[digit]);
        present = has_bit(bottom, digit) && read_value(bottom, digit, value);
    }
    epoch_leave_reader(thread);
    return present ? CONTEND_YES : CONTEND_NO;
}

/* Physical removal, from a write-locked holder on the key's path. Its children off the spine are
 * all empty, so they have dropped their own already. */
static void drop_children(struct epoch_thread *thread, struct node *holder, unsigned level,
                          uint64_t key) {
    bool on_spine = level > 0 && key <= last_key(level);
    for (unsigned digit = on_spine ? 1 : 0; digit < FANOUT; digit++) {
        struct retired *child = child_of(holder, digit);
        if (!child)
            continue;
        set_child(holder, digit, NULL);
        epoch_retire(thread, child, level > 0 ? sizeof(struct holder) : sizeof(struct leaf));
    }
}

/* Logical removal of the key's slot from a write-locked holder. True if that empties it. */
static bool vacate(struct epoch_thread *thread, struct node *holder, unsigned level, uint64_t key) {
    clear_bit(holder, digit_at(key, level));
    if (summary_of(holder) != 0)
        return false;
    drop_children(thread, holder, level, key);
    return true;
}

/* The holder may have left the tree, or been emptied and refilled, since the caller saw it. So the
 * bit and the child are read anew under the lock. */
static void vacate_if_child_is_empty(struct epoch_thread *thread, struct node *holder,
                                     unsigned level, uint64_t key) {
    unsigned digit = digit_at(key, level);
    if (!has_bit(holder, digit))
        return;
    rwlock_write_acquire(&holder->rwlock);
    if (has_bit(holder, digit)) {
        struct node *child = child_of(holder, digit);
        /* Waits for any insert that has entered the child and not yet set its bit there. */
        rwlock_write_acquire(&child->rwlock);
        if (summary_of(child) == 0)
            vacate(thread, holder, level, key);
        rwlock_write_release(&child->rwlock);
    }
    rwlock_write_release(&holder->rwlock);
}

/* Clears the bits on the key's path that lead to empty holders, and again whenever the root has
 * changed meanwhile. A trimmed root never returns, so the same record means the same spine. */
static void delete_clean(struct epoch_thread *thread, uint64_t key) {
    struct map *map = (struct map *)thread->domain;
    const struct parameters *seen;
    do {
        seen = current_parameters(map);
        if (key > seen->last_key)
            return;
        struct node *path[MAX_HEIGHT];
        unsigned level = make_path(seen->top, key, path);
        for (; level < seen->top.level && summary_of(path[level]) == 0; level++)
            vacate_if_child_is_empty(thread, path[level + 1], level + 1, key);
    } while (seen != current_parameters(map));
}

static void top_trim(struct epoch_thread *thread) {
    struct map *map = (struct map *)thread->domain;
    for (;;) {
        const struct parameters *seen = current_parameters(map);
        struct node *root = seen->top.root;
        if (seen->top.level == 0 || summary_of(root) > bit(0))
            return;
        rwlock_write_acquire(&map->parameters_lock);
        rwlock_write_acquire(&root->rwlock);
        if (seen == current_parameters(map) && summary_of(root) <= bit(0)) {
            atomic_store_explicit(&map->parameters, parameters_of(child_of(root, 0)),
                                  memory_order_seq_cst);
            drop_children(thread, root, seen->top.level, 0);
            epoch_retire(thread, &root->retired, sizeof(struct holder));
        }
        rwlock_write_release(&root->rwlock);
        rwlock_write_release(&map->parameters_lock);
    }
}

static enum contend_result map_remove(void *handle, uint64_t key) {
    struct epoch_thread *thread = handle;
    unsigned digit = digit_at(key, 0);
    bool removed = false;
    bool emptied = false;
    epoch_enter(thread);
    struct node *bottom = find_present(thread, key);
    if (bottom) {
        rwlock_write_acquire(&bottom->rwlock);
        removed = has_bit(bottom, digit);
        if (removed) {
            emptied = vacate(thread, bottom, 0, key);
            atomic_store_explicit(&bottom->claimed, summary_of(bottom), memory_order_relaxed);
        }
        rwlock_write_release(&bottom->rwlock);
    }
    if (emptied) {
        delete_clean(thread, key);
        top_trim(thread);
    }
    epoch_leave(thread);
    return removed ? CONTEND_YES : CONTEND_NO;
}

/* Returns the current parameters, with their root read-locked. */
static const struct parameters *lock_root(struct map *map) {
    rwlock_read_acquire(&map->parameters_lock);
    const struct parameters *seen;
    for (;;) {
        seen = current_parameters(map);
        rwlock_read_acquire(&seen->top.root->rwlock);
        /* If the tree has grown, the bit that leads to this holder may be clear by now, and an
         * insert that began here would not set it. */
        if (seen == current_parameters(map))
            break;
        rwlock_read_release(&seen->top.root->rwlock);
    }
    rwlock_read_release(&map->parameters_lock);
    return seen;
}

/* Returns parameters with room for the key and their root read-locked, or NULL without a lock. */
static const struct parameters *grow_to_fit(struct map *map, uint64_t key, bool *grown) {
    for (;;) {
        const struct parameters *seen = lock_root(map);
        if (key <= seen->last_key)
            return seen;
        struct node *old_root = seen->top.root;
        /* The new bits are set even above an empty root: other inserts may be inside it. */
        struct node *root = stack_nodes(seen->top, level_for(key), 0);
        if (root) {
            rwlock_read_acquire(&root->rwlock);
            *grown = atomic_compare_exchange_strong_explicit(
                &map->parameters, &seen, parameters_of(root), memory_order_seq_cst,
                memory_order_seq_cst);
        }
        rwlock_read_release(&old_root->rwlock);
        if (!root)
            return NULL;
        if (*grown)
            return parameters_of(root);
        unstack_nodes(root, old_root);
    }
}

/* Gives a read-locked holder a whole branch that ends in the entry. CONTEND_NO if another insert
 * links a child first. */
static enum contend_result add_branch(struct node *holder, unsigned level, uint64_t key,
                                      uint64_t value) {
    enum contend_result result = CONTEND_NO_MEMORY;
    struct leaf *leaf = create_leaf(value);
    struct node *bottom = leaf ? create_node(0) : NULL;
    struct node *branch = bottom ? stack_nodes((struct top){bottom, 0}, level - 1, key) : NULL;
    if (branch) {
        atomic_init(&bottom->children[digit_at(key, 0)], leaf);
        atomic_init(&bottom->claimed, bit(digit_at(key, 0)));
        atomic_init(&bottom->summary, bit(digit_at(key, 0)));
        /* The bit comes first, or get could find a key that successor then passes by. */
        set_bit(holder, digit_at(key, level));
        void *missing = NULL;
        if (atomic_compare_exchange_strong_explicit(&holder->children[digit_at(key, level)],
                                                    &missing, branch, memory_order_seq_cst,
                                                    memory_order_seq_cst))
            return CONTEND_YES;
        unstack_nodes(branch, bottom);
        result = CONTEND_NO;
    }
    free(bottom);
    free(leaf);
    return result;
}

/* Inserts share the bottom holder's read lock, so `claimed` elects the one that may write a slot.
 * The others wait for its bit: were they to answer at once, a get could still find nothing. */
static enum contend_result fill_slot(struct node *bottom, unsigned digit, uint64_t value) {
    struct backoff backoff = {0};
    while (atomic_fetch_or_explicit(&bottom->claimed, bit(digit), memory_order_acquire) &
           bit(digit)) {
        do {
            if (has_bit(bottom, digit))
                return CONTEND_NO;
            backoff_wait(&backoff);
        } while (atomic_load_explicit(&bottom->claimed, memory_order_relaxed) & bit(digit));
    }
    struct leaf *leaf = child_of(bottom, digit);
    if (leaf) {
        atomic_store_explicit(&leaf->value, value, memory_order_release);
    } else if ((leaf = create_leaf(value))) {
        /* Release is enough, since the leaf counts for nothing until its bit is set. */
        atomic_store_explicit(&bottom->children[digit], leaf, memory_order_release);
    } else {
        atomic_fetch_and_explicit(&bottom->claimed, ~bit(digit), memory_order_release);
        return CONTEND_NO_MEMORY;
    }
    set_bit(bottom, digit);
    return CONTEND_YES;
}

/* The key is present, and its bottom holder is read-locked. */
static void overwrite(struct node *bottom, unsigned digit, uint64_t value) {
    struct leaf *leaf = child_of(bottom, digit);
    atomic_store_explicit(&leaf->value, value, memory_order_seq_cst);
}

/* Descends hand over hand from a read-locked root, and ends without a lock. */
static enum contend_result insert_below(struct top top, uint64_t key, uint64_t value,
                                        bool overwrites) {
    struct node *holder = top.root;
    enum contend_result result = CONTEND_NO;
    for (unsigned level = top.level; level > 0; level--) {
        unsigned digit = digit_at(key, level);
        if (!child_of(holder, digit) && (result = add_branch(holder, level, key, value)))
            break;
        if (!has_bit(holder, digit))
            set_bit(holder, digit);
        struct node *child = child_of(holder, digit);
        rwlock_read_acquire(&child->rwlock);
        rwlock_read_release(&holder->rwlock);
        holder = child;
    }
    if (result == CONTEND_NO && !(overwrites && has_bit(holder, digit_at(key, 0))))
        result = fill_slot(holder, digit_at(key, 0), value);
    if (result == CONTEND_NO && overwrites)
        overwrite(holder, digit_at(key, 0), value);
    rwlock_read_release(&holder->rwlock);
    return result;
}

static enum contend_result insert_with_locks(struct epoch_thread *thread, uint64_t key,
                                             uint64_t value, bool overwrites) {
    bool grown = false;
    const struct parameters *seen = grow_to_fit((struct map *)thread->domain, key, &grown);
    enum contend_result result =
        seen ? insert_below(seen->top, key, value, overwrites) : CONTEND_NO_MEMORY;
    /* Take back the bits that were set in vain: on the way down, or above an empty root. */
    if (result == CONTEND_NO_MEMORY)
        delete_clean(thread, key);
    if (grown)
        delete_clean(thread, 0);
    if (grown || result == CONTEND_NO_MEMORY)
        top_trim(thread);
    return result;
}

static enum contend_result map_insert(void *handle, uint64_t key, uint64_t value) {
    epoch_enter(handle);
    enum contend_result result =
        find_present(handle, key) ? CONTEND_NO : insert_with_locks(handle, key, value, false);
    epoch_leave(handle);
    return result;
}

static enum contend_result map_put(void *handle, uint64_t key, uint64_t value) {
    epoch_enter(handle);
    enum contend_result result = insert_with_locks(handle, key, value, true);
    epoch_leave(handle);
    return result;
}

static void *map_create(const struct contend_map_options *options) {
    struct map *map = cache_lines_allocate(sizeof *map);
    struct node *root = map ? create_node(0) : NULL;
    if (!root) {
        free(map);
        return NULL;
    }
    atomic_init(&map->parameters, parameters_of(root));
    epoch_init(&map->domain, free, sizeof(struct epoch_thread), options->reclaim_bytes);
    return map;
}

static const char *free_node(void *context, struct node *node, unsigned level, uint64_t first_key) {
    (void)context, (void)first_key;
    for (unsigned digit = 0; level == 0 && digit < FANOUT; digit++)
        free(child_of(node, digit));
    free(node);
    return NULL;
}

/* Leaves count too, those of removed keys included. */
static const char *count_node(void *count, struct node *node, unsigned level, uint64_t first_key) {
    (void)first_key;
    size_t *nodes = count;
    ++*nodes;
    for (unsigned digit = 0; level == 0 && digit < FANOUT; digit++)
        *nodes += child_of(node, digit) != NULL;
    return NULL;
}

static const char *check_node(struct node *node, unsigned level, uint64_t first_key) {
    uint64_t summary = summary_of(node);
    if (rwlock_is_busy(&node->rwlock))
        return "a holder is locked";
    if (parameters_of(node)->top.level != level)
        return "a holder is at the wrong level";
    if (level == 0 && atomic_load_explicit(&node->claimed, memory_order_relaxed) != summary)
        return "the claimed slots are not those of the present keys";
    for (unsigned digit = 0; digit < FANOUT; digit++) {
        struct node *child = child_of(node, digit);
        bool on_spine = level > 0 && first_key == 0 && digit == 0;
        if (!child && has_bit(node, digit))
            return "a summary bit is set for a missing leaf";
        if (child && summary == 0 && !on_spine)
            return "an empty holder has kept a child";
        if (child && level > 0 && has_bit(node, digit) != (summary_of(child) != 0))
            return "a summary bit is wrong about whether its child is empty";
    }
    return NULL;
}

static const char *map_inspect(void *map, contend_visitor *visit, void *context) {
    if (rwlock_is_busy(&((struct map *)map)->parameters_lock))
        return "the parameters are locked";
    return inspect_tree(map, visit, context);
}

static const struct contend_map operations = DCVEB_OPERATIONS(map_inspect);

CONTEND_PLUGIN = {
    .version = CONTEND_PLUGIN_VERSION,
    .interface = CONTEND_MAP,
    .name = MOST_RETRIES ? "dcveb-limited" : "dcveb",
    .summary = MOST_RETRIES
                   ? "dcveb whose ordered searches give up after too many vanished candidates"
                   : "64-way tree of bit summaries with reader-writer locks and an object per key",
    .paper = "Kułakowski, Dynamic concurrent van Emde Boas array",
    .operations = &operations,
    .counters = counters,
};

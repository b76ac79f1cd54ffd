#include "runner/plan/shard.h"

#include "runner/store/columns.h"

#include <inttypes.h>

/* Points that must share a node form a tree, whose root stands for them all. */
struct bundle {
    struct bundle *parent; /* NULL at the root */
    unsigned number, shard;
    double seconds;
};

static struct bundle *root_of(struct bundle *bundle) {
    while (bundle->parent)
        bundle = bundle->parent;
    return bundle;
}

static void join(struct bundle *first, struct bundle *second) {
    first = root_of(first);
    second = root_of(second);
    if (first->number < second->number)
        second->parent = first;
    else if (first != second)
        first->parent = second;
}

/* The DIMENSION_BITs in which the points that this case compares differ. */
static unsigned compared_across(const struct sweep *sweep) {
    unsigned across = sweep->experiment->divides_across;
    /* A sequential structure runs with one thread, to be set beside the others with any number. */
    for (unsigned i = 0; i < sweep->structures->len; i++) {
        const struct loaded_plugin *plugin = sweep->structures->pdata[i];
        if (plugin->descriptor->traits & CONTEND_SEQUENTIAL)
            across |= DIMENSION_BIT(BY_THREADS);
    }
    return across;
}

static char *comparison_name(const struct sweep *sweep, const struct point *point,
                             unsigned across) {
    return g_strdup_printf("%s\n%s\n%" PRIu64 "\n%" PRIu64, sweep->experiment->name,
                           across & DIMENSION_BIT(BY_CASE) ? "" : sweep->case_name,
                           across & DIMENSION_BIT(BY_SIZE) ? 0 : point->settings.size,
                           across & DIMENSION_BIT(BY_THREADS) ? 0 : point->settings.threads);
}

static void join_compared(const struct plan *plan, struct bundle *bundles) {
    g_autoptr(GHashTable) across_of = g_hash_table_new(NULL, NULL);
    for (unsigned i = 0; i < plan->sweeps->len; i++)
        g_hash_table_insert(across_of, plan->sweeps->pdata[i],
                            GUINT_TO_POINTER(compared_across(plan->sweeps->pdata[i])));
    g_autoptr(GHashTable) first_of = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    for (unsigned i = 0; i < plan->points->len; i++) {
        const struct point *point = plan->points->pdata[i];
        for (unsigned j = 0; j < point->contestants->len; j++) {
            const GPtrArray *sweeps = ((struct contestant *)point->contestants->pdata[j])->sweeps;
            for (unsigned k = 0; k < sweeps->len; k++) {
                unsigned across =
                    GPOINTER_TO_UINT(g_hash_table_lookup(across_of, sweeps->pdata[k]));
                g_autofree char *name = comparison_name(sweeps->pdata[k], point, across);
                struct bundle *first = g_hash_table_lookup(first_of, name);
                if (first)
                    join(first, &bundles[i]);
                else
                    g_hash_table_insert(first_of, g_steal_pointer(&name), &bundles[i]);
            }
        }
    }
}

static int longest_first(const void *first, const void *second) {
    const struct bundle *left = *(void *const *)first, *right = *(void *const *)second;
    if (left->seconds != right->seconds)
        return left->seconds > right->seconds ? -1 : 1;
    return left->number < right->number ? -1 : 1;
}

/* Each bundle, from the longest on, goes to the shard that has least to do so far. */
static void deal(struct bundle *bundles, unsigned count, unsigned shards) {
    g_autoptr(GPtrArray) roots = g_ptr_array_new();
    for (unsigned i = 0; i < count; i++)
        if (!bundles[i].parent)
            g_ptr_array_add(roots, &bundles[i]);
    g_ptr_array_sort(roots, longest_first);
    double *loads = g_new0(double, shards);
    for (unsigned i = 0; i < roots->len; i++) {
        struct bundle *bundle = roots->pdata[i];
        for (unsigned shard = 1; shard < shards; shard++)
            if (loads[shard] < loads[bundle->shard])
                bundle->shard = shard;
        loads[bundle->shard] += bundle->seconds;
    }
    g_free(loads);
}

void plan_keep_shard(struct plan *plan, unsigned shard, unsigned shards) {
    g_autofree struct bundle *bundles = g_new0(struct bundle, plan->points->len);
    g_autoptr(GHashTable) bundle_of = g_hash_table_new(NULL, NULL);
    for (unsigned i = 0; i < plan->points->len; i++) {
        bundles[i].number = i;
        g_hash_table_insert(bundle_of, plan->points->pdata[i], &bundles[i]);
    }
    join_compared(plan, bundles);

    struct planned_trial *trials = (struct planned_trial *)plan->trials->data;
    for (unsigned i = 0; i < plan->trials->len; i++) {
        const struct point *point = trials[i].contestant->point;
        root_of(g_hash_table_lookup(bundle_of, point))->seconds += point_guess_seconds(point);
    }
    deal(bundles, plan->points->len, shards);
    unsigned kept = 0;
    for (unsigned i = 0; i < plan->trials->len; i++)
        if (root_of(g_hash_table_lookup(bundle_of, trials[i].contestant->point))->shard + 1 ==
            shard)
            trials[kept++] = trials[i];
    g_array_set_size(plan->trials, kept);
}

/* Which calls to make on a map. The aimed scenarios go for the hard places of known algorithms, but
 * through the interface alone, so every plugin gets all of them. They are written as in tokens:
 * "SET-UP/THREAD/THREAD", with the letters of MAP_LETTERS. */
#include "simulator/models/map/model.h"

#include "simulator/search/dice.h"

#include <string.h>

/* The shortest come first, since a quick check gives two preemptions to as many as it can. */
static const char *const races[] = {
    /* One key: lost updates, stale reads, inserting a key that is being removed, reclamation. */
    "/i2/i2",
    "i2/r2/r2",
    "i2/r2/i2",
    "/i2/r2",
    "i2/r2,i2/g2",
    "i2/r2,i2/r2",
    "i2/g2,g2/r2,i2",
    "/i2,r2/i2",
    "/i2,r2/g2,g2",
    "i2/r2,g2/g2,i2",
    "i2/r2,i2/c2",
    "/i2/c2,r2",
    "i2/r2/i2/g2",
    "/i2/i2/r2",
    /* Neighbours: unlinking against linking, and helping. */
    "/i1/i2",
    "i1/r1/i2",
    "i2/r2/i1",
    "i1,i2/r1/r2",
    "i1,i3/r1/i2,g2",
    "i1,i3/r3/i2,g2",
    "i1,i2,i3/r2,r1/g3",
    "i1,i2,i3/r1/r2/r3",
    "i1,i3/r1/i2/r3",
    "i2/r2,i1/i3,r3",
    /* The least key, which in a map of bytes is empty. */
    "/i0/i1,g0",
    "i0,i1/r0/r1,g0",
    /* The place of a key that has gone is filled again, under a reader of the old or the new. */
    "i2/r2,i3/g2",
    "i1,i2,i4,i5/r2,i3/g2",
    "i1,i2,i4,i5/r2,i3/g3",
    "i1,i2,i4,i5/r2,i3/i3",
    "i1,i2,i4,i5/r2,i3/s2",
    "i1,i2,i4,i5/r2,i3/g2,s2",
    /* Store buffering: each thread updates one key, and then looks at the other's. */
    "/i1,g3/i3,g1",
    "i2/i1,g3/i3,g1",
    "i3/i40,r40,g2/i2,g40",
    "i1,i2,i3/r1,g3/r3,g1",
    "i1,i2,i3/w1,g3/w3,g1",
    "i4,i2,i6,i1,i3,i5,i7,r2,r6/i2,g6/i6,g2",
    /* Message passing: whoever has seen the second update must see the first. */
    "i2/i1,r2/r2,g1",
    "i2/i1,r2/g2,g1",
    /* Ordered queries while keys come and go on either side. */
    "i2,i4/r2/s1",
    "i2,i4/r4/p5",
    "i4/i2,r4/s1",
    "i2/i4,r2/p5",
    "i2,i4/r2,i2/s2",
    "i3/i1,i2/s1",
    "i2,i4,i6/r2,r4/s1",
    "i2,i4,i6/r6,r4/p7",
    "i2,i4/i1,r2/n",
    "i2,i4/i5,r4/x",
    "i2/i1,r2/n",
    "i2/i3,r2/x",
    "i2,i4/r2,i3/s1,s1",
    "i1,i5/i3,r3/s2",
    /* Scans: their bounds and capacity, and keys that come and go ahead and behind. */
    "i1,i2,i3,i4/q2_3,q1_4_2/q4_4",
    "i2,i4/r2,i3/q1_5",
    "i2,i4/i1,r4/q1_5",
    "i2,i4/r2,i2/q2_4_1",
    "i1,i2,i3/r2,r3/q1_3_2",
    "i1,i3/r3,i3/q1_3",
    "i1,i3/w1,w3/q1_3",
    "i1,i3/m1_4/q1_4",
    "i2,i1,i4,i3,i6/i7/q1_7",
    "i6,i7,i2,i4,i1/i3/q1_7",
    "i4,i2,i6,i1,i3/r4,r6/q1_6",
    /* The dictionary's operations. */
    "i1/m1_2/m1_3",
    "i1,i3/m1_2/m3_2",
    "i1/m1_2/i2",
    "i1/m1_2/r1",
    "i1/m1_2/g1,g2",
    "i1/m1_2/g2,g1",
    "i2/m2_1/g2,g1",
    "i1,i2/m1_3/m2_1",
    "i1,i4/m1_3/m4_2",
    "i1/m1_2/w1",
    "i1/m1_2/s0",
    "i2/m2_1/s0",
    "i1/m1_2,m2_1/m1_1,i1",
    "i1/w1/r1,i1",
    "i1/w1/w1,g1",
    "i1/r1,g1/w1,g1",
    "i1,i3/r1,i2/k",
    "i1,i3/r3,i3/v",
    "i1,i3/m1_4/k",
    "i1,i3/w3/v",
    "i1/i2,r1/z",
    "i1/m1_2/z",
    "i1,i3/l/i2",
    "i1,i3/l/r3,i3",
    "i1,i3/l/g1,g3",
    "i1,i3/l/l",
    "i1,i3/l/m3_2",
    "i1,i3/l/k",
    /* Overwriting. A thread's first, second and third calls store values that may be special. */
    "/u2/u2",
    "i2/u2/r2",
    "i2/r2/u2,g2",
    "/u2,u2/g2,g2",
    "/u2,u2/r2,g2",
    "i2/u2/g2,u2,g2",
    "/u2,u2,r2/g2,i2",
    "i1,i3/u1,g3/u3,g1",
    "i1,i2/u1/r2,s1",
    "i1,i3/u3/q1_3",
    /* A search that may give up: two candidates in a row vanish, next to one that stays. */
    "i1,i2,i3/r1,r2/s1",
    "i1,i2,i3/r3,r2/p3",
    /* Single and double rotations, and removing a node with two children, under a reader. */
    "i2,i4/i6/g6,g4",
    "i2,i4,i1,i3,i6/i7/g6",
    "i6,i4,i7,i5,i2/i1/g2",
    "i2,i6/i4/g6,g2",
    "i2,i1,i6,i4,i7/i3/g7",
    "i2,i1,i6,i4,i7/i5/g4",
    "i6,i7,i2,i4,i1/i3/g1",
    "i2,i1,i3,i4/r1/g4",
    "i2,i1,i6,i4,i7/i5/s3",
    "i6,i7,i2,i4,i1/i3/p5",
    "i2,i1,i4,i3,i6/i7/s5",
    "i4,i2,i6,i5/r4/g5",
    "i4,i2,i6/r4,r2/i4",
    "i4,i2,i6/r4,r6/s3",
    "i2,i4/i6/i5",
    "i2,i1,i4,i3,i6/i7/r3",
    "i4,i2,i6,i1,i7/r2,r1/r6",
    "i2,i1,i6,i4,i7/i5/r1/g4",
};

/* Growing against trimming and deleting, in a trie. A, B, C and D stand for a row of `spans`. */
static const char *const trie_races[] = {
    "iA,iC/rC/iD", "iA/iC/iB", "iA/iC/rA", "iA,iC/rC/iB", "iA,iC/rC/rA", "iA/iC,rC/iD",
    "iA,iC/rC/gA", "iA/iC/sA", "iC/rC/iA", "iC/rC,iC/gC", "iA,iC/rA/sA", "iA,iC/rC/pD",
    "iA,iC/rC/iD,gD", "iA,iB,iC/rB/sB", "iA,iC,iD/rC/x", "iA,iC/rC/iD/rA",
    /* Store buffering; in the first, each may leave the trimming to the other. */
    "iB,iD/rB/rD", "iA/iB,gD/iD,gB", "iA,iC/iB,gD/iD,gB", "iA,iB,iC,iD/rB,gD/rD,gB",
    /* A lookup and an ordered query take different ways, and must agree on a change half made. */
    "iD/iC/gC,sB,gC", "iB,iC/rC/gC,pD,gC", "iA,iC,iD/rC,iB/qA_D",
    /* Overwriting while the key's node goes, or the root changes. */
    "iA,iC/rC/uC"};

/* Rising keys: siblings in one node, in neighbouring nodes, and across powers of 64. */
static const char *const spans[][4] = {
    {"1", "63", "64", "65"},
    {"0", "64", "128", "4096"},
    {"63", "4095", "4096", "262144"},
    {"5", "64", "9223372036854775808", "18446744073709551615"},
};

/* A k-ary tree's leaf holds k - 1 keys. One more makes it sprout k leaves, which are pruned when
 * all but one are empty. Each race starts with the keys 10, 20, ... inserted. */
static const unsigned degrees[] = {2, 3, 4, 8, 9, 16, 32, 64};
static const struct {
    bool sprouted; /* k keys went in and all but 10 and 20 left again; else k - 1 went in */
    const char *threads;
} leaf_races[] = {
    {false, "/i5/i15"}, {false, "/i15/r10"},    {true, "/r10/i35"},     {true, "/r10/r20"},
    {true, "/r10/u20"}, {true, "/r20/i15,r10"}, {true, "/r10/i35/g20"}, {true, "/r10,i5/q5_35"},
};

/* Nodes that change their kind or size with their keys. Each race starts with `count` keys, from
 * 1024 on and `step` apart, of which all but the first `kept` are removed again. */
static const struct {
    unsigned count, step, kept;
    const char *threads;
} growth_races[] = {
    {2, 1, 2, "/i1030/i1031"},
    {6, 1, 6, "/i1040/r1024,g1025"},
    {16, 1, 16, "/i1050/r1024"},
    {16, 1, 16, "/i1050/q1030_1050"},
    {16, 100, 16, "/i1030/i2500"},
    {16, 100, 16, "/i1030/p2600,r1124"},
    {17, 1, 17, "/i9000/r1024"},
    {17, 1, 17, "/i9000/i5,s1100"},
    {17, 1, 9, "/r1032/i1050,g1025"},
    {17, 1, 9, "/r1032/r1024/q1024_1040"},
    {17, 100, 6, "/r1024/r1124,i2000"},
    {17, 100, 2, "/r1024,r1124/i1900,n"},
    /* The last key that a node covers, against the first that makes it grow. */
    {17, 1, 17, "/i1087/i1088"},
    {17, 1, 17, "/i1151/i1152"},
    {17, 1, 17, "/i1279/i1280"},
    {17, 1, 17, "/i1535/i1536"},
    {17, 1, 17, "/i2047/i2048"},
};

/* A bounded map takes small keys only, so each key gives way to its rank. */
static void fit_keys(const struct contend_plugin *plugin, struct scenario *scenario) {
    if (!(plugin->traits & CONTEND_BOUNDED))
        return;
    GArray *keys = map_scenario_keys(scenario, true);
    for (unsigned thread = 0; thread <= MAIN_THREAD; thread++) {
        for (unsigned index = 0; index < scenario->scripts[thread].count; index++) {
            struct call *call = &scenario->scripts[thread].calls[index];
            for (unsigned argument = 0; argument < map_key_count(call->operation); argument++)
                call->arguments[argument] = map_keys_rank(keys, call->arguments[argument]);
        }
    }
    g_array_unref(keys);
}

/* Scenarios are drawn alike for every map. One that only grows gets inserts for the removes. */
static void fit_removes(const struct contend_plugin *plugin, struct scenario *scenario) {
    if (map_has(plugin->operations, CONTEND_REMOVE))
        return;
    for (struct script *script = scenario->scripts; script <= &scenario->scripts[MAIN_THREAD];
         script++)
        for (struct call *call = script->calls; call < script->calls + script->count; call++)
            if (call->operation == CONTEND_REMOVE)
                call->operation = CONTEND_INSERT;
}

static bool write_growth_race(size_t index, GString *text) {
    if (index >= G_N_ELEMENTS(growth_races))
        return false;
    __auto_type race = &growth_races[index];
    for (unsigned i = 0; i < race->count; i++)
        g_string_append_printf(text, "i%u,", 1024 + i * race->step);
    for (unsigned i = race->kept; i < race->count; i++)
        g_string_append_printf(text, "r%u,", 1024 + i * race->step);
    g_string_append(text, race->threads);
    return true;
}

static bool write_aimed(size_t index, GString *text) {
    if (index < G_N_ELEMENTS(races)) {
        g_string_append(text, races[index]);
        return true;
    }
    index -= G_N_ELEMENTS(races);
    if (index < G_N_ELEMENTS(trie_races) * G_N_ELEMENTS(spans)) {
        g_string_append(text, trie_races[index % G_N_ELEMENTS(trie_races)]);
        for (char letter[] = "A"; *letter <= 'D'; ++*letter)
            g_string_replace(text, letter, spans[index / G_N_ELEMENTS(trie_races)][*letter - 'A'],
                             0);
        return true;
    }
    index -= G_N_ELEMENTS(trie_races) * G_N_ELEMENTS(spans);
    if (index >= G_N_ELEMENTS(leaf_races) * G_N_ELEMENTS(degrees))
        return write_growth_race(index - G_N_ELEMENTS(leaf_races) * G_N_ELEMENTS(degrees), text);
    unsigned degree = degrees[index / G_N_ELEMENTS(leaf_races)];
    bool sprouted = leaf_races[index % G_N_ELEMENTS(leaf_races)].sprouted;
    for (unsigned key = 1; key < degree + sprouted; key++)
        g_string_append_printf(text, "i%u,", 10 * key);
    for (unsigned key = 3; sprouted && key <= degree; key++)
        g_string_append_printf(text, "r%u,", 10 * key);
    g_string_append(text, leaf_races[index % G_N_ELEMENTS(leaf_races)].threads);
    return true;
}

bool map_aimed_scenario(const struct contend_plugin *plugin, size_t index,
                        struct scenario *scenario) {
    g_autoptr(GString) text = g_string_new(NULL);
    if (!write_aimed(index, text))
        return false;
    scenario_clear(scenario);
    for (unsigned operation = 0; operation < CONTEND_MAP_OPERATIONS; operation++)
        if (strchr(text->str, MAP_LETTERS[operation]) && !map_has(plugin->operations, operation))
            return true;
    scenario_parse(scenario, MAP_LETTERS, text->str);
    fit_keys(plugin, scenario);
    return true;
}

#define MAX_KEYS 8

struct drawing {
    const struct contend_map *map;
    struct random *random;
    uint64_t keys[MAX_KEYS]; /* those that the threads use */
    unsigned key_count;
    bool may_clear;
};

static unsigned between(struct drawing *drawing, unsigned least, unsigned most) {
    return least + (unsigned)random_below(drawing->random, most - least + 1);
}

static struct call draw_call(struct drawing *drawing, unsigned operation) {
    struct call call = {.operation = operation};
    for (unsigned argument = 0; argument < map_key_count(operation); argument++)
        call.arguments[argument] = drawing->keys[between(drawing, 0, drawing->key_count - 1)];
    if (operation == CONTEND_SCAN)
        call.arguments[2] = between(drawing, 0, 3);
    return call;
}

static unsigned draw_operation(struct drawing *drawing) {
    if (between(drawing, 1, 5) <= 3)
        return between(drawing, CONTEND_INSERT, CONTEND_REMOVE);
    for (;;) {
        unsigned operation = between(drawing, 0, CONTEND_MAP_OPERATIONS - 1);
        if (map_has(drawing->map, operation) && (operation != CONTEND_CLEAR || drawing->may_clear))
            return operation;
    }
}

/* Fills the map to about a node's capacity, and may empty it again but for a few keys. */
static void draw_crowd(struct drawing *drawing, struct scenario *scenario) {
    unsigned count = degrees[between(drawing, 0, G_N_ELEMENTS(degrees) - 1)];
    count += between(drawing, 0, 2) - 1;
    unsigned order[MAX_CALLS / 4] = {0};
    bool shuffled = between(drawing, 0, 2);
    for (unsigned index = 0; index < count; index++) {
        unsigned place = shuffled ? between(drawing, 0, index) : index;
        order[index] = order[place];
        order[place] = index;
    }
    for (unsigned index = 0; index < count; index++)
        scenario_add(scenario, MAIN_THREAD,
                     (struct call){CONTEND_INSERT, {10 + 10 * order[index]}});
    unsigned first = between(drawing, 0, count - 1);
    bool emptied = between(drawing, 0, 1);
    for (unsigned index = 0; emptied && index < count; index++)
        if (order[index] - first > 2)
            scenario_add(scenario, MAIN_THREAD,
                         (struct call){CONTEND_REMOVE, {10 + 10 * order[index]}});
    for (unsigned index = 0; index < drawing->key_count; index++)
        drawing->keys[index] = 10 * first + 5 * between(drawing, 1, 8);
}

static void draw_set_up(struct drawing *drawing, struct scenario *scenario) {
    static const uint64_t edges[] = {0,    1,    63,   64,     65,         128,
                                     4095, 4096, 4160, 262144, 1ULL << 63, UINT64_MAX};
    unsigned style = between(drawing, 0, 2);
    if (style == 0) {
        draw_crowd(drawing, scenario);
        return;
    }
    /* Clearing a crowd key by key allows more orders than can be searched. */
    drawing->may_clear = true;
    for (unsigned index = 0; index < drawing->key_count; index++)
        drawing->keys[index] =
            style == 1 ? index + 1 : edges[between(drawing, 0, G_N_ELEMENTS(edges) - 1)];
    for (unsigned calls = between(drawing, 0, 2 * drawing->key_count); calls > 0; calls--)
        scenario_add(scenario, MAIN_THREAD,
                     draw_call(drawing, between(drawing, 0, 4) ? CONTEND_INSERT : CONTEND_REMOVE));
}

static void draw_starving(struct drawing *drawing, struct scenario *scenario) {
    unsigned operation = between(drawing, 0, CONTEND_MAP_OPERATIONS - 1);
    for (unsigned tried = 0; tried < CONTEND_MAP_OPERATIONS; tried++) {
        operation = (operation + 1) % CONTEND_MAP_OPERATIONS;
        if (map_has(drawing->map, operation) &&
            drawing->map->promises[operation].progress == CONTEND_WAIT_FREE) {
            scenario_add(scenario, 0, draw_call(drawing, operation));
            break;
        }
    }
    for (unsigned pairs = between(drawing, 1, 2); pairs > 0; pairs--) {
        struct call call = draw_call(drawing, CONTEND_REMOVE);
        scenario_add(scenario, 1, call);
        call.operation = CONTEND_INSERT;
        scenario_add(scenario, 1, call);
    }
}

/* The two keys lie anywhere, since updates that are near each other tend to synchronise. */
static void draw_crossed(struct drawing *drawing, struct scenario *scenario) {
    const struct script *set_up = &scenario->scripts[MAIN_THREAD];
    if (between(drawing, 0, 1))
        draw_set_up(drawing, scenario);
    else
        for (unsigned calls = between(drawing, 1, 8U << between(drawing, 0, 3)); calls > 0; calls--)
            scenario_add(scenario, MAIN_THREAD,
                         (struct call){CONTEND_INSERT, {between(drawing, 0, 200)}});
    uint64_t keys[2];
    for (unsigned thread = 0; thread < 2; thread++) {
        bool is_new = set_up->count == 0 || between(drawing, 0, 1);
        keys[thread] = is_new ? between(drawing, 0, 200)
                              : set_up->calls[between(drawing, 0, set_up->count - 1)].arguments[0];
        scenario_add(scenario, thread,
                     (struct call){is_new ? CONTEND_INSERT : CONTEND_REMOVE, {keys[thread]}});
    }
    for (unsigned thread = 0; thread < 2; thread++)
        scenario_add(scenario, thread, (struct call){CONTEND_GET, {keys[!thread]}});
}

/* The keys come and go, so each call changes the map. */
static void draw_updates(struct drawing *drawing, struct scenario *scenario) {
    unsigned present = 0, spacing = between(drawing, 0, 1) ? 1 : 32;
    for (unsigned calls = between(drawing, 8, MOST_UPDATES); calls > 0; calls--) {
        unsigned key = between(drawing, 0, drawing->key_count - 1);
        present ^= 1U << key;
        scenario_add(scenario, 0,
                     (struct call){present >> key & 1 ? CONTEND_INSERT : CONTEND_REMOVE,
                                   {(uint64_t)key * spacing}});
    }
}

void map_random_scenario(const struct contend_plugin *plugin, enum scenario_kind kind,
                         struct random *random, struct scenario *scenario) {
    static const struct shape {
        unsigned threads[2], calls[2], keys[2]; /* the least and the most of each */
    } shapes[] = {
        [SCENARIO_SMALL] = {{2, 2}, {1, 2}, {2, 4}},
        [SCENARIO_CROSSED] = {{0, 0}, {0, 0}, {3, MAX_KEYS}},
        [SCENARIO_LARGE] = {{2, MAX_THREADS}, {2, 5}, {2, 7}},
        [SCENARIO_SEQUENTIAL] = {{1, 1}, {8, 24}, {3, MAX_KEYS}},
        [SCENARIO_UPDATES] = {{0, 0}, {0, 0}, {2, MAX_KEYS}},
        [SCENARIO_STARVING] = {{0, 0}, {0, 0}, {1, 4}},
        [SCENARIO_LONG] = {{MAX_THREADS, MAX_THREADS}, {MAX_CALLS, MAX_CALLS}, {2, MAX_KEYS}},
    };
    const struct shape *shape = &shapes[kind];
    struct drawing drawing = {.map = plugin->operations, .random = random};
    drawing.key_count = between(&drawing, shape->keys[0], shape->keys[1]);
    scenario_clear(scenario);
    if (kind == SCENARIO_CROSSED)
        draw_crossed(&drawing, scenario);
    else if (kind == SCENARIO_UPDATES)
        draw_updates(&drawing, scenario);
    else
        draw_set_up(&drawing, scenario);
    if (kind == SCENARIO_STARVING)
        draw_starving(&drawing, scenario);
    unsigned threads = between(&drawing, shape->threads[0], shape->threads[1]);
    for (unsigned thread = 0; thread < threads; thread++)
        for (unsigned calls = between(&drawing, shape->calls[0], shape->calls[1]); calls > 0;
             calls--)
            scenario_add(scenario, thread, draw_call(&drawing, draw_operation(&drawing)));
    fit_removes(plugin, scenario);
    fit_keys(plugin, scenario);
}

/* A key that the scenario has, or one beside it, or one in another part of a trie. */
static uint64_t draw_key_near(const struct contend_plugin *plugin, const GArray *keys, uint64_t key,
                              struct random *random) {
    enum {
        ANOTHER_LEVEL,
        ANOTHER_BIT,
        ABOVE,
        ALSO_ABOVE,
        BELOW,
        ALSO_BELOW,
        WAYS = 16
    };
    enum {
        REACH = 2,
        ODDS_OF_ANY_KEY = 4,
        BITS_OF_A_LEVEL = 6,
        LEVELS = 3
    };
    if (keys->len > 0 && dice_coin(random)) {
        unsigned rank = map_keys_rank(keys, key) + dice_below(random, 2 * REACH + 1);
        rank = dice_one_in(random, ODDS_OF_ANY_KEY) ? dice_below(random, keys->len)
                                                    : MAX(rank, REACH) - REACH;
        key = g_array_index(keys, uint64_t, MIN(rank, keys->len - 1));
    }
    unsigned way = dice_below(random, WAYS);
    if (way == ANOTHER_LEVEL && !(plugin->traits & CONTEND_BOUNDED))
        return key ^ UINT64_C(1) << BITS_OF_A_LEVEL * (1 + dice_below(random, LEVELS));
    if (way == ANOTHER_BIT && keys->len > 0 && !(plugin->traits & CONTEND_BOUNDED)) {
        uint64_t span =
            g_array_index(keys, uint64_t, 0) ^ g_array_index(keys, uint64_t, keys->len - 1);
        return key ^ UINT64_C(1) << dice_below(random, g_bit_storage(span));
    }
    return way <= ALSO_ABOVE ? key + 1 : way <= ALSO_BELOW && key > 0 ? key - 1 : key;
}

struct call map_look_at(struct call update) {
    return (struct call){CONTEND_GET, {update.arguments[0]}};
}

struct call map_undo(struct call update) {
    update.operation = update.operation == CONTEND_REMOVE ? CONTEND_INSERT : CONTEND_REMOVE;
    return update;
}

struct call map_related_call(const struct contend_plugin *plugin, const struct scenario *scenario,
                             struct call near, bool updates, struct random *random) {
    g_autoptr(GArray) keys = map_scenario_keys(scenario, true);
    struct call call = {0};
    do
        call.operation = (unsigned)random_below(random, CONTEND_MAP_OPERATIONS);
    while (!map_has(plugin->operations, call.operation) ||
           map_is_update(call.operation) != updates ||
           (call.operation == CONTEND_CLEAR && (keys->len > MAX_KEYS || random_below(random, 4))));
    uint64_t key = near.arguments[map_key_count(near.operation) == 2 && random_below(random, 2)];
    for (unsigned argument = 0; argument < map_key_count(call.operation); argument++)
        call.arguments[argument] = draw_key_near(plugin, keys, key, random);
    if (call.operation == CONTEND_SCAN)
        call.arguments[2] = random_below(random, 4);
    return call;
}

#define MOST_RUNS 4
#define WIDEST_SMALL_STRIDE 200
#define BITS_OF_A_KEY 64
/* Its multiples are scattered over all keys, in no order. */
#define GOLDEN_RATIO UINT64_C(0x9e3779b97f4a7c15)
/* The number of bounds for dice_small. */
#define SCALES_OF_A_REST 4

/* Keys that are evenly spaced, modulo 2^64. */
struct run {
    uint64_t first, stride;
    unsigned count;
};

static struct run reversed(struct run run) {
    return (struct run){run.first + (run.count - 1) * run.stride, -run.stride, run.count};
}

/* Multiples of a power of two collide in tables, and make tries deep. A later run is a cluster of
 * its own, or lies among the keys of the first. */
static struct run draw_run(const struct contend_plugin *plugin, const struct run *first,
                           unsigned count, struct random *random) {
    enum {
        DENSE,
        SPACED,
        COLLIDING_NEARBY,
        COLLIDING,
        SCATTERED,
        WAYS,
        NEARBY_BITS = 12
    };
    if (plugin->traits & CONTEND_BOUNDED)
        return (struct run){dice_below(random, count), 1 + dice_below(random, 2), count};
    unsigned way = dice_below(random, WAYS), free_bits = BITS_OF_A_KEY - g_bit_storage(count);
    struct run run = {.stride = way == SCATTERED ? GOLDEN_RATIO : 1, .count = count};
    if (way == SPACED)
        run.stride = 2 + dice_below(random, WIDEST_SMALL_STRIDE);
    else if (way == COLLIDING_NEARBY || way == COLLIDING)
        run.stride <<= 1 + dice_below(random, way == COLLIDING ? free_bits - 1 : NEARBY_BITS);
    if (first && dice_coin(random))
        run.first = first->first + first->stride * dice_below(random, first->count) + 1;
    else if (first || dice_coin(random))
        run.first =
            UINT64_C(1) << dice_below(random, dice_coin(random) ? free_bits : 2 * NEARBY_BITS);
    return run;
}

static void add_run(struct scenario *scenario, unsigned operation, struct run run) {
    scenario_add_run(scenario, MAIN_THREAD, (struct call){operation, {run.first}},
                     (const uint64_t[MAX_ARGUMENTS]){run.stride}, run.count);
}

/* From either end, or every other key and then the rest; a few may stay. */
static void remove_most(struct scenario *scenario, struct run run, struct random *random) {
    run = dice_coin(random) ? run : reversed(run);
    unsigned rest = dice_small(random, 1, SCALES_OF_A_REST);
    run.count -= MIN(rest, run.count);
    unsigned passes = 1 + dice_coin(random);
    for (unsigned pass = 0; pass < passes; pass++)
        add_run(scenario, CONTEND_REMOVE,
                (struct run){run.first + pass * run.stride, passes * run.stride,
                             (run.count + passes - 1 - pass) / passes});
}

void map_large_scenario(const struct contend_plugin *plugin, unsigned size, struct random *random,
                        struct scenario *scenario) {
    struct run runs[MOST_RUNS];
    unsigned count = dice_coin(random) ? 1 : 2 + dice_below(random, MOST_RUNS - 1);
    for (unsigned index = 0; index < count; index++) {
        unsigned later = count - 1 - index;
        unsigned keys = later ? 1 + dice_below(random, size - later) : size;
        runs[index] = draw_run(plugin, index ? runs : NULL, keys, random);
        add_run(scenario, CONTEND_INSERT, dice_coin(random) ? runs[index] : reversed(runs[index]));
        size -= keys;
    }
    g_autoptr(GArray) keys = map_scenario_keys(scenario, true);
    bool shrinks = dice_coin(random) && map_has(plugin->operations, CONTEND_REMOVE);
    for (unsigned index = shrinks ? count : 0; index-- > 0;)
        remove_most(scenario, runs[index], random);

    uint64_t ends[] = {g_array_index(keys, uint64_t, 0),
                       g_array_index(keys, uint64_t, keys->len - 1)};
    if (map_has(plugin->operations, CONTEND_SCAN))
        scenario_add(scenario, 0, (struct call){CONTEND_SCAN, {ends[0], ends[1]}});
    for (unsigned thread = 0; thread < 2; thread++) {
        uint64_t any = g_array_index(keys, uint64_t, dice_below(random, keys->len));
        const uint64_t spots[] = {ends[0], ends[1], any};
        for (size_t spot = 0; spot < G_N_ELEMENTS(spots); spot++)
            scenario_add(scenario, thread,
                         map_related_call(plugin, scenario,
                                          (struct call){CONTEND_GET, {spots[spot]}},
                                          dice_coin(random), random));
    }
}

#include "workloads/random/alias.h"

#include <glib.h>

static void set_column(uint16_t *parts, size_t own, size_t scale, double share, size_t other) {
    uint16_t *column = parts + own * ALIAS_PARTS;
    uint64_t border = (uint64_t)(share * 0x1p32) << 32;
    memcpy(column, &border, sizeof border);
    column[ALIAS_OUTCOMES_AT] = (uint16_t)(other * scale);
    /* The outcomes lift even a border of 0 a little, and an outcome without weight must not come.
     */
    column[ALIAS_OUTCOMES_AT + 1] = (uint16_t)((border ? own : other) * scale);
}

/* Vose's construction. */
struct alias alias_new(const double *weights, size_t count, size_t scale) {
    size_t width = (size_t)1 << g_bit_storage(count - 1);
    uint16_t *parts = g_new(uint16_t, width * ALIAS_PARTS);
    double total = 0;
    for (size_t i = 0; i < count; i++)
        total += weights[i];

    /* How many columns an outcome has still to fill. Light ones stack up from the front of
     * `waiting`, and heavy ones from the back. */
    double *shares = g_new(double, width);
    size_t *waiting = g_new(size_t, width);
    size_t light = 0, heavy = width;
    for (size_t i = 0; i < width; i++) {
        shares[i] = i < count ? weights[i] / total * (double)width : 0;
        waiting[shares[i] < 1 ? light++ : --heavy] = i;
        set_column(parts, i, scale, 0, i);
    }
    while (light > 0 && heavy < width) {
        size_t taker = waiting[--light], giver = waiting[heavy];
        set_column(parts, taker, scale, shares[taker], giver);
        shares[giver] = shares[giver] - 1 + shares[taker];
        if (shares[giver] < 1)
            waiting[light++] = waiting[heavy++];
    }
    g_free(shares);
    g_free(waiting);
    return (struct alias){(width - 1) * ALIAS_PARTS, parts};
}

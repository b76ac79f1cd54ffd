#include "workloads/random/alias.h"

#include <glib.h>

/* Vose's construction. */
struct alias alias_new(const double *weights, size_t count, size_t scale) {
    unsigned bits = g_bit_storage(count - 1);
    size_t width = (size_t)1 << bits;
    struct alias_column *columns = g_new(struct alias_column, width);
    double total = 0;
    for (size_t i = 0; i < count; i++)
        total += weights[i];

    /* How many columns an outcome has still to fill. Light ones stack up from the front of
     * `waiting`, and heavy ones from the back. */
    g_autofree double *shares = g_new(double, width);
    g_autofree size_t *waiting = g_new(size_t, width);
    size_t light = 0, heavy = width;
    for (size_t i = 0; i < width; i++) {
        shares[i] = i < count ? weights[i] / total * (double)width : 0;
        waiting[shares[i] < 1 ? light++ : --heavy] = i;
        columns[i] = (struct alias_column){0, {(uint16_t)(i * scale), (uint16_t)(i * scale)}};
    }
    while (light > 0 && heavy < width) {
        size_t taker = waiting[--light], giver = waiting[heavy];
        columns[taker].border = (uint32_t)(shares[taker] * 0x1p32);
        columns[taker].outcomes[0] = (uint16_t)(giver * scale);
        shares[giver] = shares[giver] - 1 + shares[taker];
        if (shares[giver] < 1)
            waiting[light++] = waiting[heavy++];
    }
    return (struct alias){64 - bits, columns};
}

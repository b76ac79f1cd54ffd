/* The values of experiment files and options. */
#include "runner/text/values.h"
#include "tests/fuzz/target.h"

#include <inttypes.h>
#include <math.h>

static void try_counts(const char *text, uint64_t least, uint64_t most) {
    struct error error = {""};
    uint64_t count, again;
    if (accepted(parse_count(text, least, most, &count, &error), &error)) {
        g_autofree char *digits = g_strdup_printf("%" PRIu64, count);
        g_assert(parse_count(digits, least, most, &again, &error) && again == count);
    }
    g_autoptr(GArray) counts = g_array_new(false, false, sizeof(uint64_t));
    if (!accepted(parse_counts(text, least, most, counts, &error), &error))
        return;
    g_assert(counts->len > 0);
    for (unsigned i = 0; i < counts->len; i++)
        g_assert(least <= g_array_index(counts, uint64_t, i) &&
                 g_array_index(counts, uint64_t, i) <= most);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length) {
    g_autofree char *text = g_strndup((const char *)bytes, length);
    if (!text || !g_utf8_validate(text, -1, NULL))
        return 0;
    try_counts(text, 1, 4096);
    try_counts(text, 0, UINT64_MAX);
    struct error error = {""};
    double number;
    unsigned bits;
    if (accepted(parse_number(text, &number, &error), &error))
        g_assert(isfinite(number));
    if (accepted(parse_percentage(text, &number, &error), &error))
        g_assert(0 <= number && number <= 100);
    if (accepted(parse_seconds(text, &number, &error), &error))
        g_assert(0 < number && isfinite(number));
    if (accepted(parse_choices(text, (const char *[]){"yes", "no", NULL}, &bits, &error), &error))
        g_assert(1 <= bits && bits <= 3);
    return 0;
}

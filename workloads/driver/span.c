#include "workloads/driver/span.h"

#include <math.h>

double spans_wall_seconds(const struct span *spans, size_t count) {
    struct span whole = spans[0];
    for (size_t i = 1; i < count; i++)
        whole = (struct span){fmin(whole.start, spans[i].start), fmax(whole.end, spans[i].end)};
    return whole.end - whole.start;
}

double spans_mean_seconds(const struct span *spans, size_t count) {
    double total = 0;
    for (size_t i = 0; i < count; i++)
        total += spans[i].end - spans[i].start;
    return total / (double)count;
}

double spans_overlap(const struct span *spans, size_t count) {
    double shared = 0;
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < i; j++)
            shared +=
                fmax(0, fmin(spans[i].end, spans[j].end) - fmax(spans[i].start, spans[j].start));
    double pairs = (double)count * (double)(count - 1) / 2;
    double most = pairs * spans_mean_seconds(spans, count);
    return most > 0 ? shared / most : 1;
}

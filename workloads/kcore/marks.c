#include "workloads/kcore/marks.h"

#include <stdlib.h>
#include <string.h>

#define FIRST_SLOTS 64
#define SLOTS_PER_MARK 4

static bool grow_array(uint32_t **array, size_t count) {
    uint32_t *grown = realloc(*array, count * sizeof *grown);
    if (grown)
        *array = grown;
    return grown != NULL;
}

static bool grow(struct marks *marks, uint32_t room) {
    struct mark *grown = realloc(marks->at, room * sizeof *grown);
    if (grown)
        marks->at = grown;
    if (!grown || !grow_array(&marks->queue.at, room) || !grow_array(&marks->held.at, room) ||
        !grow_array(&marks->falling.at, room) ||
        !grow_array(&marks->slots, (size_t)room * SLOTS_PER_MARK))
        return false;
    marks->room = room;
    return true;
}

static bool widen_slots(struct marks *marks) {
    uint32_t slot_count = marks->slot_count ? 2 * marks->slot_count : FIRST_SLOTS;
    if (slot_count / SLOTS_PER_MARK > marks->room && !grow(marks, slot_count / SLOTS_PER_MARK))
        return false;
    marks->slot_count = slot_count;
    memset(marks->slots, 0, slot_count * sizeof *marks->slots);
    for (uint32_t index = 0; index < marks->count; index++)
        *marks_slot(marks, marks->at[index].vertex) = index + 1;
    return true;
}

struct mark *marks_obtain(struct marks *marks, uint32_t vertex) {
    if (marks->count == marks->slot_count / SLOTS_PER_MARK && !widen_slots(marks))
        return NULL;
    uint32_t *slot = marks_slot(marks, vertex);
    if (!*slot) {
        marks->at[marks->count] = (struct mark){.vertex = vertex};
        *slot = ++marks->count;
    }
    return &marks->at[*slot - 1];
}

void marks_clear(struct marks *marks) {
    marks->count = marks->slot_count = marks->queue.count = marks->held.count = 0;
}

void marks_release(struct marks *marks) {
    free(marks->at);
    free(marks->queue.at);
    free(marks->held.at);
    free(marks->falling.at);
    free(marks->slots);
}

#include "runner/run/turn_taking.h"

/* Of those with the least place, the first after the one that ran last. NULL when all have ended.
 */
static struct trial_process *choose_next(struct trial_process *processes, unsigned count,
                                         unsigned last) {
    struct trial_process *next = NULL;
    for (unsigned step = 1; step <= count; step++) {
        struct trial_process *each = &processes[(last + step) % count];
        if (each->state == PROCESS_UNSTARTED)
            return each;
        if (each->state != PROCESS_ENDED && (!next || each->place < next->place))
            next = each;
    }
    return next;
}

bool processes_take_turns(struct trial_process *processes, unsigned count) {
    unsigned last = count - 1;
    for (struct trial_process *next; (next = choose_next(processes, count, last));) {
        if (next != &processes[last])
            trial_process_suspend(&processes[last]);
        last = (unsigned)(next - processes);
        if (trial_process_advance(next))
            continue;
        for (unsigned i = 0; i < count; i++)
            trial_process_abandon(&processes[i]);
        return false;
    }
    return true;
}

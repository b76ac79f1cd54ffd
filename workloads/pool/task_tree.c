#include "workloads/pool/task_tree.h"

#include <glib.h>

struct digest task_tree_walk(const struct task_tree *tree) {
    size_t room = MOST_CHILDREN, waiting = 1;
    uint64_t *stack = g_new(uint64_t, room);
    stack[0] = task_tree_root(tree);
    struct digest done = {0};
    while (waiting > 0) {
        if (waiting + MOST_CHILDREN > room) {
            room *= 2;
            stack = g_renew(uint64_t, stack, room);
        }
        waiting--;
        waiting += task_run(tree, stack[waiting], &done, &stack[waiting]);
    }
    g_free(stack);
    return done;
}

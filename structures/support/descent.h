/* One step down a binary tree. */
#ifndef CONTEND_SUPPORT_DESCENT_H
#define CONTEND_SUPPORT_DESCENT_H

#include <stdbool.h>
#include <stdint.h>

/* Returns one of a node's two links. Both targets are fetched before the comparison is known, and
 * the choice is arithmetic: compilers would make it a branch, which is guessed wrong half the time.
 */
static inline uintptr_t choose_link(bool go_right, uintptr_t left, uintptr_t right) {
    __builtin_prefetch((const void *)left);
    __builtin_prefetch((const void *)right);
    return left ^ ((left ^ right) & -(uintptr_t)go_right);
}

#endif

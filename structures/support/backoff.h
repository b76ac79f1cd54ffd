/* Waiting for another thread: pause for longer each time, and in the end give up the processor,
 * because with more threads than processors the awaited thread may not be running. */
#ifndef CONTEND_SUPPORT_BACKOFF_H
#define CONTEND_SUPPORT_BACKOFF_H

#include <sched.h>

/* The longest run of pauses is 2^(BACKOFF_ROUNDS - 1). */
#define BACKOFF_ROUNDS 7

/* Start each wait with `struct backoff backoff = {0}`. */
struct backoff {
    unsigned round;
};

#if defined(__SANITIZE_THREAD__)
#define BACKOFF_TELLS_OF_PAUSES
#elif defined(__has_feature)
#if __has_feature(thread_sanitizer)
#define BACKOFF_TELLS_OF_PAUSES
#endif
#endif

/* In a checking build, this lets a pause take simulated time. */
__attribute__((weak)) void backoff_note_pause(void) __asm__("contend_note_pause");

/* On ARM `yield` takes one cycle, whereas `isb` takes about as long as x86's `pause`. */
static inline void processor_pause(void) {
#ifdef BACKOFF_TELLS_OF_PAUSES
    if (backoff_note_pause) {
        backoff_note_pause();
        return;
    }
#endif
#if defined(__x86_64__) || defined(__i386__)
    __builtin_ia32_pause();
#elif defined(__aarch64__)
    __asm__ volatile("isb");
#else
    __asm__ volatile("");
#endif
}

static inline void backoff_wait(struct backoff *backoff) {
    if (backoff->round == BACKOFF_ROUNDS) {
        sched_yield();
        return;
    }
    for (unsigned pauses = 1U << backoff->round++; pauses > 0; pauses--)
        processor_pause();
}

#endif

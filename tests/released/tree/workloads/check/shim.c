/* Linked into a plugin's checking build, in place of ThreadSanitizer's runtime.
 *
 * -fsanitize=thread turns each atomic operation into a call, and announces each plain access. This
 * file answers those calls, and also stands in for the C library's allocator and locks. All its
 * functions are hidden, so they bind within the module and nowhere else. The checker runs every
 * thread as a coroutine of one system thread, so nothing here has to be atomic itself.
 *
 * Compile it without any sanitizer.
 */
#include "probe.h"

#include <errno.h>
#include <malloc.h>
#include <pthread.h>
#include <sys/syscall.h>

__attribute__((visibility("default"))) struct probe contend_probe = {.version = PROBE_VERSION};

/* Defines the symbol `name`, without clashing with any header's declaration of it. */
#define STAND_IN(type, name, ...)                                                                  \
    __attribute__((visibility("hidden"))) type shim_##name(__VA_ARGS__) __asm__(#name);            \
    type shim_##name(__VA_ARGS__)
#define CALLER __builtin_return_address(0)
#define UNUSED __attribute__((unused))

/* The C library's memmove and memset, by names that this file does not take over. */
void *library_move(void *to, const void *from, size_t bytes, size_t room) __asm__("__memmove_chk");
void *library_fill(void *to, int byte, size_t bytes, size_t room) __asm__("__memset_chk");
/* Volatile, or clang would see that their check is needless, and call the plain names after all. */
static const volatile size_t any_room = SIZE_MAX;

static inline void check_live(const volatile void *address, size_t bytes, const void *code) {
    uintptr_t offset = (uintptr_t)address - contend_probe.heap;
    if (offset >= contend_probe.heap_bytes)
        return;
    for (size_t granule = offset / GRANULE; granule * GRANULE < offset + bytes; granule++)
        if (contend_probe.shadow[granule] != GRANULE_LIVE)
            contend_probe.bad_access(contend_probe.heap + granule * GRANULE, code);
}

static inline void step(enum access access, const volatile void *address, size_t bytes,
                        const void *code) {
    if (contend_probe.step)
        contend_probe.step(access, address, code);
    check_live(address, bytes, code);
}

static inline void observe(uint64_t seen, bool changed) {
    if (contend_probe.observe)
        contend_probe.observe(seen, changed);
}

static inline void plain(enum access access, const void *address, size_t bytes, const void *code) {
    if (bytes == 0)
        return;
    if (--contend_probe.plain_countdown == 0)
        contend_probe.step(access, address, code);
    check_live(address, bytes, code);
}

static int yield(const void *code) {
    if (contend_probe.wait)
        contend_probe.wait();
    step(ACCESS_NONE, NULL, 0, code);
    return 0;
}

static int refuse(const char *reason) {
    if (contend_probe.unsupported)
        contend_probe.unsupported(reason);
    return ENOSYS;
}

/* What the compiler calls. The macros' arguments are types and names, which take no parentheses. */
/* NOLINTBEGIN(bugprone-macro-parentheses) */

#define PLAIN(name, access, bytes)                                                                 \
    STAND_IN(void, __tsan_##name##bytes, void *address) {                                          \
        plain(access, address, bytes, CALLER);                                                     \
    }

#define MODIFY(bits, type, name, result)                                                           \
    STAND_IN(type, __tsan_atomic##bits##_##name, type *address, type operand, UNUSED int order) {  \
        step(ACCESS_STORE, address, sizeof(type), CALLER);                                         \
        type old = *address;                                                                       \
        *address = (type)(result);                                                                 \
        observe((uint64_t)old, *address != old);                                                   \
        return old;                                                                                \
    }

#define COMPARE(bits, type, name)                                                                  \
    STAND_IN(int, __tsan_atomic##bits##_##name, type *address, type *expected, type desired,       \
             UNUSED int order, UNUSED int failure_order) {                                         \
        type wanted = *expected;                                                                   \
        type old = swap_##bits(address, wanted, desired, CALLER);                                  \
        if (old != wanted)                                                                         \
            *expected = old;                                                                       \
        return old == wanted;                                                                      \
    }

#define ACCESSES(bytes, bits, type)                                                                \
    PLAIN(read, ACCESS_PLAIN_READ, bytes)                                                          \
    PLAIN(write, ACCESS_PLAIN_WRITE, bytes)                                                        \
    PLAIN(unaligned_read, ACCESS_PLAIN_READ, bytes)                                                \
    PLAIN(unaligned_write, ACCESS_PLAIN_WRITE, bytes)                                              \
    STAND_IN(type, __tsan_atomic##bits##_load, const type *address, UNUSED int order) {            \
        step(ACCESS_LOAD, address, bytes, CALLER);                                                 \
        observe((uint64_t)(*address), false);                                                      \
        return *address;                                                                           \
    }                                                                                              \
    static type swap_##bits(type *address, type expected, type desired, const void *code) {        \
        step(ACCESS_STORE, address, bytes, code);                                                  \
        type old = *address;                                                                       \
        if (old == expected)                                                                       \
            *address = desired;                                                                    \
        observe((uint64_t)old, *address != old);                                                   \
        return old;                                                                                \
    }                                                                                              \
    STAND_IN(type, __tsan_atomic##bits##_compare_exchange_val, type *address, type expected,       \
             type desired, UNUSED int order, UNUSED int failure_order) {                           \
        return swap_##bits(address, expected, desired, CALLER);                                    \
    }                                                                                              \
    COMPARE(bits, type, compare_exchange_strong)                                                   \
    COMPARE(bits, type, compare_exchange_weak)                                                     \
    MODIFY(bits, type, store, operand)                                                             \
    MODIFY(bits, type, exchange, operand)                                                          \
    MODIFY(bits, type, fetch_add, (old + operand))                                                 \
    MODIFY(bits, type, fetch_sub, (old - operand))                                                 \
    MODIFY(bits, type, fetch_and, (old & operand))                                                 \
    MODIFY(bits, type, fetch_or, (old | operand))                                                  \
    MODIFY(bits, type, fetch_xor, (old ^ operand))                                                 \
    MODIFY(bits, type, fetch_nand, ~(old & operand))

#define IGNORE(name)                                                                               \
    STAND_IN(int, name, void) {                                                                    \
        return 0;                                                                                  \
    }

#define YIELD(name)                                                                                \
    STAND_IN(int, name, void) {                                                                    \
        return yield(CALLER);                                                                      \
    }

#define REFUSE(name, reason)                                                                       \
    STAND_IN(int, name, void) {                                                                    \
        return refuse(reason);                                                                     \
    }

#define MOVE(name)                                                                                 \
    STAND_IN(void *, name, void *to, const void *from, size_t bytes) {                             \
        plain(ACCESS_PLAIN_READ, from, bytes, CALLER);                                             \
        plain(ACCESS_PLAIN_WRITE, to, bytes, CALLER);                                              \
        return library_move(to, from, bytes, any_room);                                            \
    }

#define FILL(name)                                                                                 \
    STAND_IN(void *, name, void *to, int byte, size_t bytes) {                                     \
        plain(ACCESS_PLAIN_WRITE, to, bytes, CALLER);                                              \
        return library_fill(to, byte, bytes, any_room);                                            \
    }

#define LOCKING(name, action)                                                                      \
    STAND_IN(int, name, void *lock) {                                                              \
        return action;                                                                             \
    }

/* NOLINTEND(bugprone-macro-parentheses) */

ACCESSES(1, 8, uint8_t)
ACCESSES(2, 16, uint16_t)
ACCESSES(4, 32, uint32_t)
ACCESSES(8, 64, uint64_t)
ACCESSES(16, 128, __uint128_t)

STAND_IN(void, __tsan_read_range, void *address, size_t bytes) {
    plain(ACCESS_PLAIN_READ, address, bytes, CALLER);
}

STAND_IN(void, __tsan_write_range, void *address, size_t bytes) {
    plain(ACCESS_PLAIN_WRITE, address, bytes, CALLER);
}

STAND_IN(void, __tsan_init, void) {
    contend_probe.instrumented = true;
}

IGNORE(__tsan_func_entry)
IGNORE(__tsan_func_exit)
IGNORE(__tsan_atomic_thread_fence)
IGNORE(__tsan_atomic_signal_fence)
MOVE(memcpy)
MOVE(memmove)
MOVE(__tsan_memcpy)
MOVE(__tsan_memmove)
FILL(memset)
FILL(__tsan_memset)

/* The allocator. */

#define MALLOC_ALIGNMENT 16

static void *allocate(size_t bytes, size_t alignment, const void *code) {
    return contend_probe.allocate ? contend_probe.allocate(bytes, alignment, code)
                                  : memalign(alignment, bytes);
}

STAND_IN(void *, malloc, size_t bytes) {
    return allocate(bytes, MALLOC_ALIGNMENT, CALLER);
}

STAND_IN(void *, aligned_alloc, size_t alignment, size_t bytes) {
    return allocate(bytes, alignment, CALLER);
}

STAND_IN(int, posix_memalign, void **block, size_t alignment, size_t bytes) {
    *block = allocate(bytes, alignment, CALLER);
    return *block ? 0 : ENOMEM;
}

STAND_IN(void *, calloc, size_t count, size_t each) {
    size_t bytes;
    if (__builtin_mul_overflow(count, each, &bytes))
        return NULL;
    void *block = allocate(bytes, MALLOC_ALIGNMENT, CALLER);
    return block ? library_fill(block, 0, bytes, any_room) : NULL;
}

STAND_IN(void, free, void *block) {
    if (block && contend_probe.release)
        contend_probe.release(block, CALLER);
}

STAND_IN(void *, realloc, void *old, size_t bytes) {
    void *block = allocate(bytes, MALLOC_ALIGNMENT, CALLER);
    if (block && old) {
        size_t old_bytes =
            contend_probe.size_of ? contend_probe.size_of(old, CALLER) : malloc_usable_size(old);
        library_move(block, old, old_bytes < bytes ? old_bytes : bytes, any_room);
        shim_free(old);
    }
    return block;
}

/* Locks. The first int of any lock is 0 if it is free, a count of readers, or -1 - its owner. */

enum claim {
    SHARED = 0,
    EXCLUSIVE = 1,
    TRY = 2,
    MUTEX = 4
};

static unsigned thread_number(void) {
    return contend_probe.thread ? contend_probe.thread() : 0;
}

static int acquire(void *lock, unsigned claim, const void *code) {
    int *word = lock;
    int mine = -1 - (int)thread_number();
    pthread_mutex_t *mutex = lock;
    for (;;) {
        step(ACCESS_LOCK, word, sizeof *word, code);
        if (claim & MUTEX && *word == mine && mutex->__data.__kind == PTHREAD_MUTEX_RECURSIVE) {
            mutex->__data.__count++;
            return 0;
        }
        bool available = claim & EXCLUSIVE ? *word == 0 : *word >= 0;
        observe((uint64_t)*word, available);
        if (available) {
            *word = claim & EXCLUSIVE ? mine : *word + 1;
            return 0;
        }
        if (claim & TRY)
            return EBUSY;
        contend_probe.wait();
    }
}

static int release(void *lock, unsigned claim, const void *code) {
    int *word = lock;
    pthread_mutex_t *mutex = lock;
    step(ACCESS_UNLOCK, word, sizeof *word, code);
    observe((uint64_t)*word, true);
    if (claim & MUTEX && mutex->__data.__count > 0)
        mutex->__data.__count--;
    else
        *word = *word > 0 ? *word - 1 : 0;
    return 0;
}

LOCKING(pthread_mutex_lock, acquire(lock, MUTEX | EXCLUSIVE, CALLER))
LOCKING(pthread_mutex_trylock, acquire(lock, MUTEX | EXCLUSIVE | TRY, CALLER))
LOCKING(pthread_mutex_unlock, release(lock, MUTEX, CALLER))
LOCKING(pthread_rwlock_rdlock, acquire(lock, SHARED, CALLER))
LOCKING(pthread_rwlock_tryrdlock, acquire(lock, SHARED | TRY, CALLER))
LOCKING(pthread_rwlock_wrlock, acquire(lock, EXCLUSIVE, CALLER))
LOCKING(pthread_rwlock_trywrlock, acquire(lock, EXCLUSIVE | TRY, CALLER))
LOCKING(pthread_rwlock_unlock, release(lock, 0, CALLER))
LOCKING(pthread_spin_init, *(int *)lock = 0)
LOCKING(pthread_spin_lock, acquire(lock, EXCLUSIVE, CALLER))
LOCKING(pthread_spin_trylock, acquire(lock, EXCLUSIVE | TRY, CALLER))
LOCKING(pthread_spin_unlock, release(lock, 0, CALLER))
LOCKING(omp_init_lock, *(int *)lock = 0)
LOCKING(omp_destroy_lock, *(int *)lock = 0)
LOCKING(omp_set_lock, acquire(lock, EXCLUSIVE, CALLER))
LOCKING(omp_test_lock, acquire(lock, EXCLUSIVE | TRY, CALLER) == 0)
LOCKING(omp_unset_lock, release(lock, 0, CALLER))

/* The rest of the system. */

YIELD(sched_yield)
YIELD(thrd_yield)
YIELD(nanosleep)
YIELD(usleep)
REFUSE(pthread_create, "it starts threads of its own")
REFUSE(pthread_setspecific, "it uses thread-local storage")
REFUSE(pthread_cond_wait, "it waits on a condition variable")
REFUSE(sem_wait, "it waits on a semaphore")
REFUSE(mtx_lock, "it uses the locks of <threads.h>")
REFUSE(omp_set_nest_lock, "it uses nestable OpenMP locks")
REFUSE(mmap, "it maps memory of its own")
REFUSE(mmap64, "it maps memory of its own")

STAND_IN(uintptr_t, pthread_self, void) {
    return thread_number() + 1;
}

/* All accesses are sequentially consistent here, so a barrier has nothing to do. */
STAND_IN(long, syscall, long number) {
    if (number == SYS_membarrier)
        return 0;
    refuse("it makes system calls of its own");
    return -1;
}

/* The C library's generator would carry state from one execution into the next. */
STAND_IN(long, random, void) {
    static uint64_t state;
    state = state * 6364136223846793005U + 1442695040888963407U;
    return (long)(state >> 33);
}

STAND_IN(int, rand, void) {
    return (int)shim_random();
}

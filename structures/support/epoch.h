/* Epoch-based reclamation: frees an unlinked object once no thread can still hold it.
 *
 * Every operation runs between epoch_enter and epoch_leave. epoch_enter announces the domain's
 * current epoch. A thread gathers what it unlinks, and seals each batch with the next ticket. A
 * broadcast covers the tickets taken so far: it advances the epoch beyond them, and makes every
 * thread pass a full memory barrier. A covered batch is freed once each thread is either outside an
 * operation or has announced an epoch beyond its ticket.
 *
 * Why that is safe. Take any operation, and the barrier that covered the batch.
 *   - If its announcement precedes the barrier, whoever knows of the barrier sees the announcement.
 *     It waits, unless the epoch announced is beyond the ticket; but then the operation read the
 *     epoch after it advanced, hence after the unlinking.
 *   - If its announcement follows the barrier, so do all its reads, which find the objects gone.
 *
 * A broadcast, and a look at all announcements, cost time for each thread. So threads share both.
 * A broadcast is due when half as many batches wait for one as there are threads, or when a thread
 * has filled another batch behind its sealed one. However many threads there are, they then
 * broadcast about as often as two would, and each holds about two batches.
 *
 * On Linux the barrier is membarrier(2), so operations pay for no fence. Where the kernel refuses
 * that call, each operation fences for itself.
 *
 * The caller's duty: retire an object once, and only when no operation that starts later can reach
 * it. Only operations already under way are waited for, so being retired first is no excuse for
 * being reachable afterwards, not even through a helping record.
 *
 * Nothing here waits for another thread or allocates, epoch_attach aside. A thread that stops
 * inside an operation holds up all freeing, but no operation.
 */
#ifndef CONTEND_SUPPORT_EPOCH_H
#define CONTEND_SUPPORT_EPOCH_H

#include "support/cache_line.h"

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

#define EPOCH_OUTSIDE 0

/* The first member of any object that is retired. Readers never look at it. */
struct retired {
    struct retired *next;
};

/* Frees one retired object. */
typedef void epoch_disposer(void *object);

struct epoch_thread;

/* The first member of a structure, so that a thread's `domain` is also its structure. */
struct epoch_domain {
    alignas(CACHE_LINE) _Atomic uint64_t epoch;
    _Atomic(struct epoch_thread *) threads;
    epoch_disposer *dispose;
    size_t thread_bytes;
    size_t batch_bytes;
    bool operations_fence;

    /* The last ticket taken, the last covered, and the last whose batch is known to be safe. */
    alignas(CACHE_LINE) _Atomic uint64_t taken;
    _Atomic uint64_t covered, safe;
};

/* A thread's handle. A structure that keeps more per thread makes this the first member of its own
 * record. The rest starts as zeros, and passes to the next thread that attaches after a detach. */
struct epoch_thread {
    alignas(CACHE_LINE) _Atomic uint64_t announced;
    struct epoch_domain *domain;
    struct retired *fresh; /* retired since the last seal */
    size_t fresh_bytes;
    size_t collect_at_bytes;
    struct retired *sealed;
    uint64_t ticket; /* of the sealed batch */

    struct epoch_thread *next;
    unsigned number; /* 0, 1, 2, ... in order of first attachment */
    atomic_bool attached;
};

/* `thread_bytes` is the size of a thread's record, and `batch_bytes` is the reclaim_bytes option.
 */
void epoch_init(struct epoch_domain *domain, epoch_disposer *dispose, size_t thread_bytes,
                size_t batch_bytes);
/* Frees all that is still retired, and the threads' records. */
void epoch_finish(struct epoch_domain *domain);

/* These two have the types of an interface's attach and detach hooks. */
void *epoch_attach(void *domain);
void epoch_detach(void *thread);

/* Frees what it can now. */
void epoch_collect(struct epoch_thread *thread);
/* Likewise, but may leave the broadcast to another thread. */
void epoch_end_batch(struct epoch_thread *thread);

/* Does not nest. */
static inline void epoch_enter(struct epoch_thread *thread) {
    struct epoch_domain *domain = thread->domain;
    /* Acquire pairs with the broadcast's advance: whoever reads a later epoch sees the unlinking.
     */
    uint64_t epoch = atomic_load_explicit(&domain->epoch, memory_order_acquire);
    /* Release, since a collector may read this store instead of the previous epoch_leave's. */
    atomic_store_explicit(&thread->announced, epoch, memory_order_release);
    /* Without a barrier here, the operation's reads could overtake its announcement. */
    if (__builtin_expect(domain->operations_fence, false))
        atomic_thread_fence(memory_order_seq_cst);
    atomic_signal_fence(memory_order_seq_cst);
}

/* Ends an operation that retired nothing. */
static inline void epoch_leave_reader(struct epoch_thread *thread) {
    /* Release pairs with the collector's scan: our last read precedes its free. */
    atomic_store_explicit(&thread->announced, EPOCH_OUTSIDE, memory_order_release);
}

/* Ends any operation. Call it holding no lock, since it may free a batch. */
static inline void epoch_leave(struct epoch_thread *thread) {
    epoch_leave_reader(thread);
    if (__builtin_expect(thread->fresh_bytes >= thread->collect_at_bytes, false))
        epoch_end_batch(thread);
}

/* `bytes` is roughly what freeing the object gives back; it only paces the batches. */
static inline void epoch_retire(struct epoch_thread *thread, struct retired *object, size_t bytes) {
    object->next = thread->fresh;
    thread->fresh = object;
    thread->fresh_bytes += bytes;
}

#endif

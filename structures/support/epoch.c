#include "support/epoch.h"

#include <linux/membarrier.h>
#include <sched.h>
#include <sys/syscall.h>
#include <unistd.h>

/* Large enough to hide the microseconds of a membarrier call, small enough to stay in cache. */
#define DEFAULT_BATCH_BYTES ((size_t)128 * 1024)
/* A thread with this much that it cannot free lets the thread in its way have the processor. */
#define BACKLOG_BYTES ((size_t)4 * 1024 * 1024)

static bool membarrier(int command) {
    return syscall(SYS_membarrier, command, 0, 0) == 0;
}

void epoch_init(struct epoch_domain *domain, epoch_disposer *dispose, size_t thread_bytes,
                size_t batch_bytes) {
    atomic_init(&domain->epoch, EPOCH_OUTSIDE + 1);
    atomic_init(&domain->threads, NULL);
    atomic_init(&domain->taken, 0);
    atomic_init(&domain->covered, 0);
    atomic_init(&domain->safe, 0);
    domain->dispose = dispose;
    domain->thread_bytes = thread_bytes;
    domain->batch_bytes = batch_bytes ? batch_bytes : DEFAULT_BATCH_BYTES;
    domain->operations_fence = !membarrier(MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED);
}

static void dispose_all(const struct epoch_domain *domain, struct retired *object) {
    while (object) {
        struct retired *next = object->next;
        domain->dispose(object);
        object = next;
    }
}

static struct epoch_thread *first_thread(struct epoch_domain *domain) {
    return atomic_load_explicit(&domain->threads, memory_order_acquire);
}

void epoch_finish(struct epoch_domain *domain) {
    for (struct epoch_thread *thread = first_thread(domain), *next; thread; thread = next) {
        next = thread->next;
        dispose_all(domain, thread->sealed);
        dispose_all(domain, thread->fresh);
        free(thread);
    }
}

/* Acquire pairs with epoch_detach, and so takes over what the last owner left unfreed. */
static bool claim(struct epoch_thread *thread) {
    return !atomic_load_explicit(&thread->attached, memory_order_relaxed) &&
           !atomic_exchange_explicit(&thread->attached, true, memory_order_acquire);
}

void *epoch_attach(void *domain) {
    struct epoch_domain *shared = domain;
    struct epoch_thread *first = first_thread(shared);
    for (struct epoch_thread *thread = first; thread; thread = thread->next)
        if (claim(thread))
            return thread;

    struct epoch_thread *thread = cache_lines_allocate(shared->thread_bytes);
    if (!thread)
        return NULL;
    thread->domain = shared;
    thread->collect_at_bytes = shared->batch_bytes;
    atomic_init(&thread->attached, true);
    do {
        thread->next = first;
        thread->number = first ? first->number + 1 : 0;
    } while (!atomic_compare_exchange_weak_explicit(&shared->threads, &first, thread,
                                                    memory_order_acq_rel, memory_order_acquire));
    return thread;
}

void epoch_detach(void *thread) {
    struct epoch_thread *leaving = thread;
    epoch_collect(leaving);
    atomic_store_explicit(&leaving->attached, false, memory_order_release);
}

/* Each count is released, and acquired by whoever builds on it. */
static uint64_t read_count(_Atomic uint64_t *count) {
    return atomic_load_explicit(count, memory_order_acquire);
}

static void raise_count(_Atomic uint64_t *count, uint64_t least) {
    for (uint64_t seen = atomic_load_explicit(count, memory_order_relaxed); seen < least;)
        if (atomic_compare_exchange_strong_explicit(count, &seen, least, memory_order_release,
                                                    memory_order_relaxed))
            return;
}

static void seal(struct epoch_thread *thread) {
    thread->ticket = atomic_fetch_add_explicit(&thread->domain->taken, 1, memory_order_release) + 1;
    thread->sealed = thread->fresh;
    thread->fresh = NULL;
    thread->fresh_bytes = 0;
}

static void broadcast(struct epoch_domain *domain) {
    uint64_t ticket = read_count(&domain->taken);
    raise_count(&domain->epoch, ticket + 1);
    if (domain->operations_fence)
        atomic_thread_fence(memory_order_seq_cst);
    else if (!membarrier(MEMBARRIER_CMD_PRIVATE_EXPEDITED))
        return; /* the kernel is short of memory; the batches wait for the next attempt */
    raise_count(&domain->covered, ticket);
}

static bool is_safe(struct epoch_domain *domain, uint64_t ticket) {
    if (read_count(&domain->safe) >= ticket)
        return true;
    uint64_t safe = read_count(&domain->covered);
    for (struct epoch_thread *other = first_thread(domain); other && safe >= ticket;
         other = other->next) {
        uint64_t announced = atomic_load_explicit(&other->announced, memory_order_acquire);
        if (announced != EPOCH_OUTSIDE && announced <= safe)
            safe = announced - 1;
    }
    if (safe >= ticket)
        raise_count(&domain->safe, safe);
    return safe >= ticket;
}

static void try_to_free_sealed(struct epoch_thread *thread, bool may_broadcast) {
    struct epoch_domain *domain = thread->domain;
    if (may_broadcast &&
        atomic_load_explicit(&domain->covered, memory_order_relaxed) < thread->ticket)
        broadcast(domain);
    if (!is_safe(domain, thread->ticket))
        return;
    dispose_all(domain, thread->sealed);
    thread->sealed = NULL;
}

/* The epoch is the first ticket that no broadcast has set out to cover. */
static bool is_broadcast_due(struct epoch_thread *thread) {
    struct epoch_domain *domain = thread->domain;
    return thread->ticket >= atomic_load_explicit(&domain->epoch, memory_order_relaxed) +
                                 first_thread(domain)->number / 2;
}

static void collect(struct epoch_thread *thread, bool is_urgent) {
    if (thread->sealed)
        try_to_free_sealed(thread, true);
    if (!thread->sealed && thread->fresh) {
        seal(thread);
        try_to_free_sealed(thread, is_urgent || is_broadcast_due(thread));
    }
    thread->collect_at_bytes = thread->fresh_bytes + thread->domain->batch_bytes;
    if (thread->fresh_bytes > BACKLOG_BYTES)
        sched_yield();
}

void epoch_collect(struct epoch_thread *thread) {
    collect(thread, true);
}

/* A batch of one byte asks for freeing as early as can be. */
void epoch_end_batch(struct epoch_thread *thread) {
    collect(thread, thread->domain->batch_bytes == 1);
}

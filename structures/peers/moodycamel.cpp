/* Cameron Desrochers's moodycamel::ConcurrentQueue as a pool: one queue for each producer.
 *
 * A handle holds a producer's and a consumer's token. A remove tries the handle's own queue first,
 * which a pool allows and which keeps a thread on its own cache lines. Blocks hold 1,024 elements
 * instead of 32. The library allocates with malloc, and keeps its blocks until it is destroyed.
 *
 * Overlapping removes can make one of them miss an element, so "empty" is exact only at rest. The
 * library calls itself lock-free; that is not promised here, for no checking build could test it.
 * It cannot show its elements without removing them, so there is no inspect.
 */
#include "peers/boundary.hpp"

#include <contend/pool.h>

#include <concurrentqueue/concurrentqueue.h>

namespace {

struct settings : moodycamel::ConcurrentQueueDefaultTraits {
    static constexpr size_t BLOCK_SIZE = 1024;
};

using queue = moodycamel::ConcurrentQueue<uint64_t, settings>;

/* Every remove from another's queue writes the consumer's token, so it has a line to itself. */
struct alignas(64) member {
    explicit member(queue &joined) : shared(joined), producer(joined), consumer(joined) {
    }

    queue &shared;
    moodycamel::ProducerToken producer;
    moodycamel::ConsumerToken consumer;
};

void *create(const contend_pool_options *) noexcept {
    return peers::make<queue>();
}

void destroy(void *pool) noexcept {
    delete static_cast<queue *>(pool);
}

void detach(void *handle) noexcept {
    delete static_cast<member *>(handle);
}

void *attach(void *pool) noexcept {
    member *self = peers::make<member>(*static_cast<queue *>(pool));
    if (self && self->producer.valid())
        return self;
    detach(self);
    return nullptr;
}

contend_result add(void *handle, uint64_t element) noexcept {
    member &self = *static_cast<member *>(handle);
    return self.shared.enqueue(self.producer, element) ? CONTEND_YES : CONTEND_NO_MEMORY;
}

contend_result remove_element(void *handle, uint64_t *element) noexcept {
    member &self = *static_cast<member *>(handle);
    bool found = self.shared.try_dequeue_from_producer(self.producer, *element) ||
                 self.shared.try_dequeue(self.consumer, *element);
    return found ? CONTEND_YES : CONTEND_NO;
}

constexpr contend_pool operations = {
    .promises = {{CONTEND_LINEARIZABLE, CONTEND_BLOCKING}, {CONTEND_AT_REST, CONTEND_BLOCKING}},
    .create = create,
    .destroy = destroy,
    .attach = attach,
    .detach = detach,
    .inspect = nullptr,
    .add = add,
    .remove = remove_element,
};

} // namespace

CONTEND_PLUGIN = {
    .version = CONTEND_PLUGIN_VERSION,
    .interface = CONTEND_POOL,
    .name = "peer-moodycamel",
    .summary = "moodycamel's ConcurrentQueue as a pool",
    .paper = nullptr,
    .traits = 0,
    .operations = &operations,
    .counters = nullptr,
};

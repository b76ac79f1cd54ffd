/* oneTBB's concurrent_queue as a pool. It does more than a pool must: it is first in, first out.
 *
 * A call takes a ticket, and waits for the calls with earlier tickets in its lane, so both block.
 * The pages come from our allocator instead of TBB's; only the queue's fixed header does not.
 *
 * A departure from the pool's contract: after an add has run out of memory, the library may refuse
 * later adds too.
 */
#include "peers/boundary.hpp"

#include <contend/pool.h>

#include <tbb/concurrent_queue.h>

namespace {

using queue = tbb::concurrent_queue<uint64_t, peers::allocator<uint64_t>>;

queue &queue_of(void *pool) {
    return *static_cast<queue *>(pool);
}

void *create(const contend_pool_options *) noexcept {
    return peers::make<queue>();
}

void destroy(void *pool) noexcept {
    delete &queue_of(pool);
}

void *attach(void *pool) noexcept {
    peers::prepare_to_throw();
    return pool;
}

void detach(void *) noexcept {
}

const char *inspect(void *pool, contend_element_visitor *visit, void *context) noexcept {
    size_t count = 0;
    for (auto each = queue_of(pool).unsafe_begin(); each != queue_of(pool).unsafe_end(); ++each) {
        count++;
        if (visit)
            visit(context, *each);
    }
    return count == queue_of(pool).unsafe_size() ? nullptr : "the queue shows the wrong size";
}

contend_result add(void *pool, uint64_t element) noexcept {
    return peers::answer([&] {
        queue_of(pool).push(element);
        return true;
    });
}

contend_result remove_element(void *pool, uint64_t *element) noexcept {
    return queue_of(pool).try_pop(*element) ? CONTEND_YES : CONTEND_NO;
}

constexpr contend_pool operations = {
    .promises = {{CONTEND_LINEARIZABLE, CONTEND_BLOCKING},
                 {CONTEND_LINEARIZABLE, CONTEND_BLOCKING}},
    .create = create,
    .destroy = destroy,
    .attach = attach,
    .detach = detach,
    .inspect = inspect,
    .add = add,
    .remove = remove_element,
};

} // namespace

CONTEND_PLUGIN = {
    .version = CONTEND_PLUGIN_VERSION,
    .interface = CONTEND_POOL,
    .name = "peer-tbb-queue",
    .summary = "oneTBB's concurrent_queue as a pool",
    .paper = nullptr,
    .traits = 0,
    .operations = &operations,
    .counters = nullptr,
};

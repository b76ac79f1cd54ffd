/* oneTBB's concurrent_queue as a pool. It does more than a pool must: it is first in, first out.
 *
 * A call takes a ticket, and waits for the calls with earlier tickets in its lane, so both block.
 * The pages come from our allocator instead of TBB's; only the queue's fixed header does not.
 *
 * A departure from the pool's contract: after an add has run out of memory, the library may refuse
 * later adds too.
 */
#include "peers/boundary.hpp"

#include <contend/class.hpp>

#include <tbb/concurrent_queue.h>

namespace {

struct pool {
    static constexpr auto summary = "oneTBB's concurrent_queue as a pool";
    static constexpr auto order = CONTEND_FIFO;

    tbb::concurrent_queue<uint64_t, peers::allocator<uint64_t>> queue;

    void add(uint64_t element) {
        queue.push(element);
    }

    bool remove(uint64_t &element) {
        return queue.try_pop(element);
    }

    template <typename Visit> const char *inspect(Visit visit) {
        size_t count = 0;
        for (auto each = queue.unsafe_begin(); each != queue.unsafe_end(); ++each, count++)
            visit(*each);
        return count == queue.unsafe_size() ? nullptr : "the queue shows the wrong size";
    }
};

} // namespace

CONTEND_POOL_CLASS(pool, "peer-tbb-queue");

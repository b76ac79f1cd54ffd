/* boost::lockfree::queue: Michael and Scott's queue with tagged pointers and a free list, which
 * keeps every node until the queue is destroyed. It cannot show its elements, so there is no
 * inspect.
 */
#include "peers/boundary.hpp"

#include <contend/class.hpp>

#include <boost/lockfree/queue.hpp>

namespace {

struct pool {
    static constexpr auto summary = "Boost's lockfree::queue";
    static constexpr auto order = CONTEND_FIFO;

    boost::lockfree::queue<uint64_t> queue{0};

    bool add(uint64_t element) {
        return queue.push(element);
    }

    bool remove(uint64_t &element) {
        return queue.pop(element);
    }
};

} // namespace

CONTEND_POOL_CLASS(pool, "peer-boost-queue");

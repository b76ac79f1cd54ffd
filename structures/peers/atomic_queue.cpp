/* Maxim Egorushkin's atomic_queue: a ring of fixed capacity, whose calls take a ticket and then
 * wait for its slot. This is the variant for any value, since the faster one reserves one. The ring
 * has room for twice what the caller expects, and a full one answers that there is no memory.
 *
 * Two calls whose tickets lie a whole ring apart may change places, if the first stops for that
 * long. So it promises no order, though it mostly keeps FIFO.
 */
#include "peers/boundary.hpp"

#include <contend/class.hpp>

#include <atomic_queue/atomic_queue.h>

#include <algorithm>

namespace {

struct pool {
    static constexpr auto summary = "atomic_queue's AtomicQueueB2, a ring of fixed capacity";
    static constexpr uint64_t usual_capacity = 1 << 20, most_capacity = 1 << 30;

    atomic_queue::AtomicQueueB2<uint64_t, peers::allocator<uint64_t>> ring;

    explicit pool(const contend_pool_options &options)
        : ring(options.most_elements ? std::min(2 * options.most_elements, most_capacity)
                                     : usual_capacity) {
    }

    bool add(uint64_t element) {
        return ring.try_push(element);
    }

    bool remove(uint64_t &element) {
        return ring.try_pop(element);
    }
};

} // namespace

CONTEND_POOL_CLASS(pool, "peer-atomic-queue");

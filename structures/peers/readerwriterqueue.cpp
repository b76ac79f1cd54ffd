/* Cameron Desrochers's ReaderWriterQueue: a ring of rings for one producer and one consumer. It
 * grows by blocks of 512 elements from malloc, and keeps them. It cannot show its elements, so
 * there is no inspect.
 *
 * An add ends with a plain store, which the consumer may see a little later. So "empty" is exact
 * only at rest.
 */
#include <contend/class.hpp>

#include <readerwriterqueue/readerwriterqueue.h>

namespace {

struct pool {
    static constexpr auto summary = "moodycamel's ReaderWriterQueue";
    static constexpr auto plugin_traits = CONTEND_ONE_PRODUCER | CONTEND_ONE_CONSUMER;
    static constexpr auto order = CONTEND_FIFO;
    static constexpr auto remove_guarantee = CONTEND_AT_REST;
    static constexpr size_t first_block = 511;

    moodycamel::ReaderWriterQueue<uint64_t> queue{first_block};

    bool add(uint64_t element) {
        return queue.enqueue(element);
    }

    bool remove(uint64_t &element) {
        return queue.try_dequeue(element);
    }
};

} // namespace

CONTEND_POOL_CLASS(pool, "peer-readerwriterqueue");

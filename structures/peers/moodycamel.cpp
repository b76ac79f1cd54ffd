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
#include <contend/class.hpp>

#include <concurrentqueue/concurrentqueue.h>

namespace {

struct settings : moodycamel::ConcurrentQueueDefaultTraits {
    static constexpr size_t BLOCK_SIZE = 1024;
};

struct pool {
    static constexpr auto summary = "moodycamel's ConcurrentQueue as a pool";
    static constexpr auto remove_guarantee = CONTEND_AT_REST;
    static constexpr auto order = CONTEND_FIFO_PER_PRODUCER;

    moodycamel::ConcurrentQueue<uint64_t, settings> queue;

    struct thread {
        moodycamel::ProducerToken producer;
        moodycamel::ConsumerToken consumer;

        explicit thread(pool &joined) : producer(joined.queue), consumer(joined.queue) {
            if (!producer.valid())
                throw std::bad_alloc();
        }
    };

    bool add(thread &self, uint64_t element) {
        return queue.enqueue(self.producer, element);
    }

    bool remove(thread &self, uint64_t &element) {
        return queue.try_dequeue_from_producer(self.producer, element) ||
               queue.try_dequeue(self.consumer, element);
    }
};

} // namespace

CONTEND_POOL_CLASS(pool, "peer-moodycamel");

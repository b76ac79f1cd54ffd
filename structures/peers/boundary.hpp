/* What every C++ peer needs where it meets C: our allocator, and no exceptions. */
#ifndef CONTEND_PEERS_BOUNDARY_HPP
#define CONTEND_PEERS_BOUNDARY_HPP

#include <contend/plugin.h>

#include <cstdlib>
#include <exception>
#include <new>

namespace peers {

/* Goes straight to malloc, as our structures do. A library's default may bring a heap of its own,
 * and a replaced operator new may abort where it should throw. */
template <typename Item> struct allocator {
    using value_type = Item;

    allocator() = default;
    template <typename Other> allocator(const allocator<Other> &) {
    }

    Item *allocate(size_t count, const void * = nullptr) {
        size_t bytes = count * sizeof(Item);
        void *memory = alignof(Item) > alignof(max_align_t) ? aligned_alloc(alignof(Item), bytes)
                                                            : malloc(bytes);
        if (!memory)
            throw std::bad_alloc();
        return static_cast<Item *>(memory);
    }

    void deallocate(Item *items, size_t) {
        free(items);
    }
};

/* For each thread, in attach. In a loaded module the C++ runtime allocates a thread's exception
 * state on first use, and aborts if it cannot; so that use must not be the throw of bad_alloc. */
inline void prepare_to_throw() {
    [[maybe_unused]] volatile int pending = std::uncaught_exceptions();
}

/* Runs a call that answers true or false. Any other exception than bad_alloc is a fault, which ends
 * the process here and so fails the trial. */
template <typename Call> contend_result answer(Call call) noexcept {
    try {
        return call() ? CONTEND_YES : CONTEND_NO;
    } catch (const std::bad_alloc &) {
        return CONTEND_NO_MEMORY;
    } catch (...) {
        std::terminate();
    }
}

/* Null if memory runs out. */
template <typename Object, typename... Arguments> Object *make(Arguments &...arguments) noexcept {
    Object *made = nullptr;
    answer([&] { return made = new (std::nothrow) Object(arguments...); });
    return made;
}

} // namespace peers

#endif

/* What every C++ peer needs where it meets C: our allocator, and no exceptions. */
#ifndef CONTEND_PEERS_BOUNDARY_HPP
#define CONTEND_PEERS_BOUNDARY_HPP

#include <contend/class/instance.hpp>

#include <cstdlib>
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

    template <typename Other> bool operator==(const allocator<Other> &) const {
        return true;
    }

    template <typename Other> bool operator!=(const allocator<Other> &) const {
        return false;
    }
};

/* For a plugin that writes its hooks by hand, as an order list must: class.hpp makes none. */
using contend::detail::answer;
using contend::detail::make;
using contend::detail::prepare_to_throw;

} // namespace peers

#endif

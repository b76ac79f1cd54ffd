/* Abseil's B-tree under a lock, with its default nodes of 256 bytes. It searches numbers linearly
 * only with this very comparison, and compares strings once for each step only with a three-way
 * one. Abseil does not provide for exceptions. */
#include "peers/locked_map.hpp"

#include <absl/container/btree_map.h>

namespace {

struct three_way {
    using is_transparent = void;

    absl::weak_ordering operator()(std::string_view one, std::string_view other) const {
        int sign = one.compare(other);
        return sign < 0   ? absl::weak_ordering::less
               : sign > 0 ? absl::weak_ordering::greater
                          : absl::weak_ordering::equivalent;
    }
};

using order = std::conditional_t<peers::keys_are_numbers, std::less<uint64_t>, three_way>;

struct map : peers::locked_ordered_map<
                 absl::btree_map<peers::kept, peers::kept, order, peers::entry_allocator>> {
    static constexpr auto summary = PEER_SUMMARY("Abseil's btree_map under a std::shared_mutex");
    static constexpr auto plugin_traits = CONTEND_ASSUMES_MEMORY;
};

} // namespace

CONTEND_MAP_CLASS(map, PEER_NAME("peer-absl-btree"));

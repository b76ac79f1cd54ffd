/* The standard library's red-black tree under a lock. */
#include "peers/locked_map.hpp"

#include <map>

namespace {

struct map : peers::locked_ordered_map<
                 std::map<peers::kept, peers::kept, std::less<>, peers::entry_allocator>> {
    static constexpr auto summary = PEER_SUMMARY("std::map under a std::shared_mutex");
};

} // namespace

CONTEND_MAP_CLASS(map, PEER_NAME("peer-std-map"));

/* The standard library's hash table under a lock, with its default hash and load factor. In C++17
 * it finds only by its own type of key, so each lookup of a string makes one. */
#include "peers/locked_map.hpp"

#include <unordered_map>

namespace {

struct map : peers::locked_map<std::unordered_map<peers::kept, peers::kept, std::hash<peers::given>,
                                                  std::equal_to<>, peers::entry_allocator>,
                               peers::kept> {
    static constexpr auto summary = PEER_SUMMARY("std::unordered_map under a std::shared_mutex");
    static constexpr auto plugin_traits = CONTEND_UNORDERED;
};

} // namespace

CONTEND_MAP_CLASS(map, PEER_NAME("peer-std-unordered-map"));

/* boost::concurrent_flat_map: open addressing in groups of 15 slots, each with a reader-writer
 * spinlock. It has its default hash, which the table mixes by itself. Lookups use cvisit, which
 * shares the group's lock.
 */
#include "peers/entries.hpp"

#include <boost/unordered/concurrent_flat_map.hpp>

namespace {

struct hash : boost::hash<peers::given> {
    using is_transparent = void;
};

struct map {
    static constexpr auto summary = PEER_SUMMARY("Boost's concurrent_flat_map");
    static constexpr auto plugin_traits = CONTEND_UNORDERED;

    boost::concurrent_flat_map<peers::kept, peers::kept, hash, std::equal_to<>,
                               peers::entry_allocator>
        entries;

    bool get(peers::given key, peers::found &value) {
        return entries.cvisit(key, [&](const auto &entry) { value = entry.second; }) > 0;
    }

    bool insert(peers::given key, peers::given value) {
        return entries.try_emplace(key, value);
    }

    bool remove(peers::given key) {
        return entries.erase(key) > 0;
    }

    bool replace_value(peers::given key, peers::given value) {
        return entries.visit(key, [&](auto &entry) { entry.second = value; }) > 0;
    }

    bool put(peers::given key, peers::given value) {
        return entries.insert_or_assign(key, value);
    }

    template <typename Visit> void inspect(Visit visit) {
        entries.cvisit_all([&](const auto &entry) { visit(entry.first, entry.second); });
    }
};

} // namespace

CONTEND_MAP_CLASS(map, PEER_NAME("peer-boost-flat-map"));

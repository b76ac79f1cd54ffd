/* libcuckoo's cuckoohash_map: two buckets of four slots for each key, under striped spinlocks. It
 * starts with the library's default room for 262,144 entries, and 65,536 locks, so a small map
 * weighs much for each key. The hash mixes, as its manual asks.
 *
 * It crashes if an allocation fails while it grows.
 */
#include "peers/entries.hpp"

#include <libcuckoo/cuckoohash_map.hh>

namespace {

struct map {
    static constexpr auto summary = PEER_SUMMARY("libcuckoo's hash table");
    static constexpr auto paper = "Li, Andersen, Kaminsky and Freedman, Algorithmic Improvements "
                                  "for Fast Concurrent Cuckoo Hashing";
    static constexpr auto plugin_traits = CONTEND_UNORDERED | CONTEND_ASSUMES_MEMORY;

    libcuckoo::cuckoohash_map<peers::kept, peers::kept, peers::key_hash, std::equal_to<>,
                              peers::entry_allocator>
        entries;

    bool get(peers::given key, peers::found &value) {
        return entries.find_fn(key, [&](const peers::kept &current) { value = current; });
    }

    bool insert(peers::given key, peers::given value) {
        return entries.insert(key, value);
    }

    bool remove(peers::given key) {
        return entries.erase(key);
    }

    bool replace_value(peers::given key, peers::given value) {
        return entries.update(key, value);
    }

    bool put(peers::given key, peers::given value) {
        return entries.insert_or_assign(key, value);
    }

    template <typename Visit> void inspect(Visit visit) {
        for (const auto &[key, value] : entries.lock_table())
            visit(key, value);
    }
};

} // namespace

CONTEND_MAP_CLASS(map, PEER_NAME("peer-libcuckoo"));

/* oneTBB's concurrent_hash_map: chained buckets, with a reader-writer lock for each bucket and each
 * entry. Lookups take a const_accessor, and inserts and removes none, as its manual advises. The
 * hash mixes, and the nodes come from our allocator instead of TBB's.
 *
 * An insert whose table fails to grow has taken effect though it throws.
 */
#include "peers/entries.hpp"

#include <tbb/concurrent_hash_map.h>

namespace {

struct hash_and_equality {
    using is_transparent = void;

    size_t hash(peers::given key) const {
        return peers::key_hash()(key);
    }

    bool equal(peers::given one, peers::given other) const {
        return one == other;
    }
};

struct map {
    static constexpr auto summary = PEER_SUMMARY("oneTBB's concurrent_hash_map");
    static constexpr auto plugin_traits = CONTEND_UNORDERED | CONTEND_ASSUMES_MEMORY;

    using table = tbb::concurrent_hash_map<peers::kept, peers::kept, hash_and_equality,
                                           peers::entry_allocator>;
    table entries;

    bool get(peers::given key, peers::found &value) {
        table::const_accessor found;
        if (!entries.find(found, key))
            return false;
        value = found->second;
        return true;
    }

    bool insert(peers::given key, peers::given value) {
        return entries.insert({peers::kept(key), peers::kept(value)});
    }

    bool remove(peers::given key) {
        return entries.erase(key);
    }

    bool replace_value(peers::given key, peers::given value) {
        table::accessor found;
        if (!entries.find(found, key))
            return false;
        found->second = value;
        return true;
    }

    template <typename Visit> void inspect(Visit visit) {
        for (const auto &[key, value] : entries)
            visit(key, value);
    }
};

} // namespace

CONTEND_MAP_CLASS(map, PEER_NAME("peer-tbb-hash-map"));

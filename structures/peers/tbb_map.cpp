/* oneTBB's concurrent_map, a skip list. It cannot remove a key while others work, so it has no
 * remove. It does not guard its values, so a number is atomic here and a string has a lock. The
 * nodes come from our allocator instead of TBB's.
 */
#include "peers/entries.hpp"

#include <tbb/concurrent_map.h>
#include <tbb/spin_mutex.h>

#include <atomic>
#include <mutex>

namespace {

struct guarded_string {
    mutable tbb::spin_mutex lock;
    peers::kept text;

    explicit guarded_string(peers::given value) : text(value) {
    }

    void store(peers::given value) {
        std::lock_guard holding(lock);
        text = value;
    }

    template <typename Use> auto read(Use use) const {
        std::lock_guard holding(lock);
        return use(text);
    }
};

struct atomic_number : std::atomic<peers::given> {
    using atomic::atomic;

    template <typename Use> auto read(Use use) const {
        return use(load());
    }
};

struct map : peers::with_scans<map> {
    static constexpr auto summary =
        PEER_SUMMARY("oneTBB's concurrent_map, an ordered map without remove");
    [[maybe_unused]] static constexpr auto successor_guarantee = CONTEND_PER_KEY;
    static constexpr auto scan_guarantee = CONTEND_PER_KEY;

    using held = std::conditional_t<peers::keys_are_numbers, atomic_number, guarded_string>;
    tbb::concurrent_map<peers::kept, held, std::less<>,
                        peers::allocator<std::pair<const peers::kept, held>>>
        entries;

    bool get(peers::given key, peers::found &value) {
        auto entry = entries.find(key);
        if (entry == entries.end())
            return false;
        entry->second.read([&](peers::given current) { value = current; });
        return true;
    }

    bool insert(peers::given key, peers::given value) {
        return entries.emplace(key, value).second;
    }

    bool replace_value(peers::given key, peers::given value) {
        auto entry = entries.find(key);
        if (entry == entries.end())
            return false;
        entry->second.store(value);
        return true;
    }

    template <typename Visit> void walk_from(peers::given first, Visit visit) {
        for (auto each = entries.lower_bound(first);
             each != entries.end() &&
             each->second.read([&](peers::given value) { return visit(each->first, value); });)
            ++each;
    }

    template <typename Visit> void inspect(Visit visit) {
        walk_from({},
                  [&](peers::given key, peers::given value) { return visit(key, value), true; });
    }
};

} // namespace

CONTEND_MAP_CLASS(map, PEER_NAME("peer-tbb-map"));

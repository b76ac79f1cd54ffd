/* A sequential container under one std::shared_mutex, which lookups and scans share. */
#ifndef CONTEND_PEERS_LOCKED_MAP_HPP
#define CONTEND_PEERS_LOCKED_MAP_HPP

#include "peers/entries.hpp"

#include <mutex>
#include <shared_mutex>

namespace peers {

/* `Sought` is what the container's find takes. A string to keep is made before the lock is taken.
 */
template <typename Container, typename Sought = given> struct locked_map {
    std::shared_mutex lock;
    Container entries;

    bool get(given key, found &value) {
        const Sought sought(key);
        std::shared_lock reading(lock);
        auto entry = entries.find(sought);
        if (entry == entries.end())
            return false;
        value = entry->second;
        return true;
    }

    bool insert(given key, given value) {
        kept own(key);
        std::lock_guard writing(lock);
        // NOLINTNEXTLINE(performance-move-const-arg): a string in the build for bytes
        return entries.try_emplace(std::move(own), value).second;
    }

    bool remove(given key) {
        const Sought sought(key);
        std::lock_guard writing(lock);
        auto entry = entries.find(sought);
        if (entry == entries.end())
            return false;
        entries.erase(entry);
        return true;
    }

    bool replace_value(given key, given value) {
        const Sought sought(key);
        std::lock_guard writing(lock);
        auto entry = entries.find(sought);
        if (entry == entries.end())
            return false;
        entry->second = value;
        return true;
    }

    bool put(given key, given value) {
        kept own(key);
        std::lock_guard writing(lock);
        // NOLINTNEXTLINE(performance-move-const-arg): a string in the build for bytes
        return entries.insert_or_assign(std::move(own), value).second;
    }

    template <typename Visit> void inspect(Visit visit) {
        for (const auto &[key, value] : entries)
            visit(key, value);
    }
};

template <typename Container>
struct locked_ordered_map : locked_map<Container>, with_scans<locked_ordered_map<Container>> {
    template <typename Visit> void walk_from(given first, Visit visit) {
        std::shared_lock reading(this->lock);
        for (auto each = this->entries.lower_bound(first);
             each != this->entries.end() && visit(each->first, each->second);)
            ++each;
    }
};

} // namespace peers

#endif

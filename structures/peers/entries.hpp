/* Lets one adapter serve as a map of numbers, or with -DKEYS_ARE_BYTES as one of strings. */
#ifndef CONTEND_PEERS_ENTRIES_HPP
#define CONTEND_PEERS_ENTRIES_HPP

#include "peers/boundary.hpp"

#include <contend/class.hpp>

namespace peers {

#ifdef KEYS_ARE_BYTES

#define PEER_NAME(name) name "-bytes"
#define PEER_SUMMARY(text) text ", with strings"

/* A key or a value: as a call gets it, as the map keeps it, and as get hands it back. */
using given = std::string_view;
using kept = std::basic_string<char, std::char_traits<char>, allocator<char>>;
using found = contend::buffer;

/* It takes either form, so a lookup makes no string. */
struct key_hash : std::hash<std::string_view> {
    using is_transparent = void;
};

/* For a map whose walk_from(first, visit) shows its entries in order until `visit` says no. */
template <typename Map> struct with_scans {
    template <typename Visit> void scan(given first, Visit visit) {
        static_cast<Map *>(this)->walk_from(first, visit);
    }
};

#else

#define PEER_NAME(name) name
#define PEER_SUMMARY(text) text

using given = uint64_t;
using kept = uint64_t;
using found = uint64_t;

/* For tables that take a hash's low bits. Their manuals ask for one that mixes, and std::hash of a
 * number is that number. */
struct key_hash {
    size_t operator()(uint64_t key) const {
        __extension__ auto product = static_cast<unsigned __int128>(key) * 0x9e3779b97f4a7c15U;
        return static_cast<uint64_t>(product) ^ static_cast<uint64_t>(product >> 64);
    }
};

template <typename Map> struct with_scans {
    bool successor(uint64_t key, contend_entry &entry) {
        return scan(key, UINT64_MAX, &entry, 1) > 0;
    }

    size_t scan(uint64_t first, uint64_t last, contend_entry *entries, size_t capacity) {
        size_t count = 0;
        static_cast<Map *>(this)->walk_from(first, [&](uint64_t key, uint64_t value) {
            if (key <= last)
                entries[count++] = {key, value};
            return key <= last && count < capacity;
        });
        return count;
    }
};

#endif

constexpr bool keys_are_numbers = std::is_same_v<kept, uint64_t>;
using entry_allocator = allocator<std::pair<const kept, kept>>;

} // namespace peers

#endif

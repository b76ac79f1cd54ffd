/* Makes a map plugin of a libcds container.
 *
 * It reclaims through libcds's buffered user-space RCU, or with -DHAZARD_POINTERS through its
 * hazard pointers. Either is one object for the process, and keeps a thread's state in thread-local
 * storage. So a handle must be used and detached by the thread that attached it. The options' seed
 * and reclaim_bytes are unused.
 *
 * The thread that finds the buffer of removed nodes full waits for all readers, so updates block
 * whatever the container. No progress is promised for get either: no checking build could test it.
 */
#ifndef CONTEND_PEERS_LIBCDS_MAP_HPP
#define CONTEND_PEERS_LIBCDS_MAP_HPP

#include "peers/entries.hpp"

#include <cds/gc/hp.h>
#include <cds/init.h>
#include <cds/urcu/general_buffered.h>

#include <functional>
#include <optional>
#include <thread>

namespace peers {

#ifdef HAZARD_POINTERS

#define RECLAMATION_SUFFIX "-hazard"
#define WITH_RECLAMATION ", with hazard pointers"

/* The skip list needs two for each of its levels, and a few. A thread looks for what it can free
 * when it has retired twice as many nodes as all threads can protect. */
struct collector : cds::gc::HP {
    static constexpr size_t hazards = 64;
    collector() : HP(hazards, std::max(32U, 2 * std::thread::hardware_concurrency())) {
    }
};
using reclamation = cds::gc::HP;

#else

#define RECLAMATION_SUFFIX ""
#define WITH_RECLAMATION ""

using reclamation = cds::urcu::gc<cds::urcu::general_buffered<>>;
struct collector : reclamation {
    static constexpr size_t buffered_nodes = 4096;
    collector() : reclamation(buffered_nodes) {
    }
};

#endif

/* Not at load time, for the runner loads every plugin whichever it is to run. */
inline void start_libcds() {
    struct library {
        library() {
            cds::Initialize();
        }
    };
    static library started;
    static collector collecting;
}

/* libcds counts a thread's attachments, so they may nest. */
struct attachment {
    attachment() {
        start_libcds();
        cds::threading::Manager::attachThread();
    }
    ~attachment() { // NOLINT(bugprone-exception-escape): throws only if not attached
        cds::threading::Manager::detachThread();
    }
};

/* The class of a plugin. Container has get, add and erase, and walk, which shows its entries in the
 * order in which they lie. */
template <typename Container> class libcds_map {
    std::optional<Container> container; /* made and destroyed by an attached thread */

  public:
    using thread = attachment;

    libcds_map() {
        attachment attached;
        container.emplace();
    }

    ~libcds_map() { // NOLINT(bugprone-exception-escape): there is nothing better to do
        attachment attached;
        container.reset();
        reclamation::force_dispose();
    }

    bool get(given key, found &value) {
        return container->get(key, value);
    }

    bool insert(given key, given value) {
        return container->add(key, value);
    }

    bool remove(given key) {
        return container->erase(key);
    }

    template <typename Visit> const char *inspect(Visit visit) {
        attachment attached;
        std::optional<given> previous;
        bool in_order = true;
        container->walk([&](given key, given value) {
            in_order &= previous < key;
            previous = key;
            visit(key, value);
        });
        return in_order ? nullptr : "the keys are out of order";
    }
};

/* get and add for the containers whose entries are pairs. Their insert(key, value) stores the value
 * only after the key can be found, and emplace before. */
template <typename Container> struct map_of_pairs : Container {
    bool get(given key, found &value) {
        return this->find(key,
                          [&](typename Container::value_type &entry) { value = entry.second; });
    }

    bool add(given key, given value) {
        return this->emplace(key, value);
    }
};

} // namespace peers

#endif

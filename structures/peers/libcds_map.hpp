/* Makes a map plugin of a libcds container.
 *
 * All three reclaim through libcds's buffered user-space RCU. It is one object for the process, and
 * it keeps a thread's state in thread-local storage. So a handle is the map itself, and must be
 * used and detached by the thread that attached it. The options' seed and reclaim_bytes are unused.
 *
 * The thread that finds the buffer of removed nodes full waits for all readers, so updates block
 * whatever the container. No progress is promised for get either: no checking build could test it.
 */
#ifndef CONTEND_PEERS_LIBCDS_MAP_HPP
#define CONTEND_PEERS_LIBCDS_MAP_HPP

#include "peers/boundary.hpp"

#include <contend/map.h>

#include <cds/init.h>
#include <cds/urcu/general_buffered.h>

#include <functional>

namespace peers {

using reclamation = cds::urcu::gc<cds::urcu::general_buffered<>>;
constexpr size_t buffered_nodes = 4096;

/* Not at load time, for the runner loads every plugin whichever it is to run. */
inline void start_libcds() {
    struct library {
        library() {
            cds::Initialize();
        }
    };
    static library started;
    static reclamation collector(buffered_nodes);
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

/* Map has get, add and erase, and walk, which shows its entries in the order in which they lie. */
template <typename Map> class libcds_map {
    static Map &map_of(void *handle) {
        return *static_cast<Map *>(handle);
    }

    static void *create(const contend_map_options *) noexcept {
        Map *map = nullptr;
        answer([&] {
            attachment attached;
            return map = make<Map>();
        });
        return map;
    }

    static void destroy(void *map) noexcept {
        answer([&] {
            attachment attached;
            delete &map_of(map);
            reclamation::force_dispose();
            return true;
        });
    }

    static void *attach(void *map) noexcept {
        prepare_to_throw();
        contend_result attached = answer([] {
            cds::threading::Manager::attachThread();
            return true;
        });
        return attached == CONTEND_YES ? map : nullptr;
    }

    static void detach(void *) noexcept { // NOLINT(bugprone-exception-escape): as ~attachment
        cds::threading::Manager::detachThread();
    }

    static const char *inspect(void *map, contend_visitor *visit, void *context) noexcept {
        bool is_first = true, in_order = true;
        uint64_t previous = 0;
        contend_result walked = answer([&] {
            attachment attached;
            map_of(map).walk([&](uint64_t key, uint64_t value) {
                in_order &= is_first || previous < key;
                is_first = false;
                previous = key;
                visit(context, key, value);
            });
            return in_order;
        });
        if (walked == CONTEND_NO_MEMORY)
            return "there is no memory to walk the map";
        return in_order ? nullptr : "the keys are out of order";
    }

    static contend_result get(void *handle, uint64_t key, uint64_t *value) noexcept {
        return answer([&] { return map_of(handle).get(key, *value); });
    }

    static contend_result insert(void *handle, uint64_t key, uint64_t value) noexcept {
        return answer([&] { return map_of(handle).add(key, value); });
    }

    static contend_result remove(void *handle, uint64_t key) noexcept {
        return answer([&] { return map_of(handle).erase(key); });
    }

  public:
    static constexpr contend_map operations(contend_guarantee of_get = CONTEND_LINEARIZABLE) {
        contend_map table{};
        table.promises[CONTEND_GET] = {of_get, CONTEND_BLOCKING};
        for (int operation : {CONTEND_INSERT, CONTEND_REMOVE})
            table.promises[operation] = {CONTEND_LINEARIZABLE, CONTEND_BLOCKING};
        table.create = create;
        table.destroy = destroy;
        table.attach = attach;
        table.detach = detach;
        table.inspect = inspect;
        table.get = get;
        table.insert = insert;
        table.remove = remove;
        return table;
    }
};

/* get and add for the containers whose entries are pairs. Their insert(key, value) stores the value
 * only after the key can be found, and emplace before. */
template <typename Container> struct map_of_pairs : Container {
    bool get(uint64_t key, uint64_t &value) {
        return this->find(key,
                          [&](typename Container::value_type &entry) { value = entry.second; });
    }

    bool add(uint64_t key, uint64_t value) {
        return this->emplace(key, value);
    }
};

} // namespace peers

#endif

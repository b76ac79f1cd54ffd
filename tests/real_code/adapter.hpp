/* Makes a plugin of a C++ class with get, insert and remove. */
#ifndef CONTEND_TESTS_REAL_CODE_ADAPTER_HPP
#define CONTEND_TESTS_REAL_CODE_ADAPTER_HPP

#include <contend/map.h>
#include <peers/boundary.hpp>

#include <initializer_list>

template <typename Map> constexpr contend_map operations_of(contend_progress progress) {
    contend_map table{};
    for (unsigned operation : {CONTEND_GET, CONTEND_INSERT, CONTEND_REMOVE})
        table.promises[operation] = {CONTEND_LINEARIZABLE, progress};
    table.create = [](const contend_map_options *) -> void * {
        Map *made = nullptr;
        peers::answer([&] { return made = new Map; });
        return made;
    };
    table.destroy = [](void *map) { delete static_cast<Map *>(map); };
    table.get = [](void *map, uint64_t key, uint64_t *value) {
        return peers::answer([&] { return static_cast<Map *>(map)->get(key, *value); });
    };
    table.insert = [](void *map, uint64_t key, uint64_t value) {
        return peers::answer([&] { return static_cast<Map *>(map)->insert(key, value); });
    };
    table.remove = [](void *map, uint64_t key) {
        return peers::answer([&] { return static_cast<Map *>(map)->remove(key); });
    };
    return table;
}

#define MAP_PLUGIN(name, Map, progress)                                                            \
    static constexpr contend_map operations = operations_of<Map>(progress);                        \
    CONTEND_PLUGIN = {                                                                             \
        CONTEND_PLUGIN_VERSION, CONTEND_MAP, name, name, nullptr, 0, &operations, nullptr}

#endif

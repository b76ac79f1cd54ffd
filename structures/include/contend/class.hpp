/* Makes a plugin of a C++ class. It needs C++17; docs/classes.md has all that a class may offer.
 *
 *     struct mine {
 *         bool get(uint64_t key, uint64_t &value);
 *         bool insert(uint64_t key, uint64_t value);
 *         bool remove(uint64_t key);
 *     };
 *     CONTEND_MAP_CLASS(mine, "mine");
 *
 *     struct queue {
 *         static constexpr auto order = CONTEND_FIFO;
 *         void add(uint64_t element);
 *         bool remove(uint64_t &element);
 *     };
 *     CONTEND_POOL_CLASS(queue, "queue");
 *
 * A map whose keys are of type std::string_view is a map of bytes.
 */
#ifndef CONTEND_CLASS_HPP
#define CONTEND_CLASS_HPP

#include <contend/class/bytes_table.hpp>
#include <contend/class/pool_table.hpp>

#define CONTEND_MAP_CLASS(Class, name)                                                             \
    CONTEND_PLUGIN = contend::detail::descriptor<Class>(contend::detail::map_interface<Class>,     \
                                                        name, &contend::detail::map_table<Class>)

#define CONTEND_POOL_CLASS(Class, name)                                                            \
    CONTEND_PLUGIN = contend::detail::descriptor<Class>(CONTEND_POOL, name,                        \
                                                        &contend::detail::pool_table<Class>)

#endif

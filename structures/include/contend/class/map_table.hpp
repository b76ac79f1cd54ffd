/* Part of <contend/class.hpp>: a map's table of hooks, from the methods that its class has. */
#ifndef CONTEND_CLASS_MAP_TABLE_HPP
#define CONTEND_CLASS_MAP_TABLE_HPP

#include <contend/class/instance.hpp>
#include <contend/map.h>

#include <algorithm>
#include <vector>

namespace contend::detail {

CONTEND_METHOD(get);
CONTEND_METHOD(insert);
CONTEND_METHOD(contains);
CONTEND_METHOD(put);
CONTEND_METHOD(replace_key);
CONTEND_METHOD(replace_value);
CONTEND_METHOD(successor);
CONTEND_METHOD(predecessor);
CONTEND_METHOD(minimum);
CONTEND_METHOD(maximum);
CONTEND_METHOD(keys);
CONTEND_METHOD(values);
CONTEND_METHOD(size);
CONTEND_METHOD(clear);
CONTEND_METHOD(scan);

struct entry_visitor {
    contend_visitor *visit;
    void *context;

    void operator()(uint64_t key, uint64_t value) const {
        visit(context, key, value);
    }
};

struct copied_view : contend_view {
    std::vector<uint64_t> items;
    size_t next = 0;

    explicit copied_view(std::vector<uint64_t> &&copy)
        : contend_view{read_on,
                       [](contend_view *view) { delete static_cast<copied_view *>(view); }},
          items(std::move(copy)) {
    }

    static size_t read_on(contend_view *view, uint64_t *out, size_t capacity) {
        auto &self = *static_cast<copied_view *>(view);
        size_t count = std::min(capacity, self.items.size() - self.next);
        std::copy_n(self.items.data() + self.next, count, out);
        self.next += count;
        return count;
    }
};

/* The hooks, one for each form of call. */
template <typename Class, typename Method> struct map_hook {
    template <typename... Numbers> static contend_result plain(void *self, Numbers... numbers) {
        return answer([&] { return call<Class, Method>(self, uint64_t{numbers}...); });
    }

    template <typename Out> static contend_result by_key(void *self, uint64_t key, Out *out) {
        return answer([&] { return call<Class, Method>(self, uint64_t{key}, *out); });
    }

    static contend_result extreme(void *self, contend_entry *found) {
        return answer([&] { return call<Class, Method>(self, *found); });
    }

    static contend_result view(void *self, contend_view **view) {
        return answer([&] { *view = new copied_view(call<Class, Method>(self)); });
    }

    static contend_result count(void *self, uint64_t *count) {
        return answer([&] { *count = static_cast<uint64_t>(call<Class, Method>(self)); });
    }

    static contend_result range(void *self, uint64_t first, uint64_t last, contend_entry *entries,
                                size_t capacity, size_t *count) {
        return answer([&] { *count = call<Class, Method>(self, first, last, entries, capacity); });
    }
};

/* NOLINTBEGIN(bugprone-macro-parentheses): the arguments are names */
#define CONTEND_RESULT(name, ...) result_of<Class, name##_method, __VA_ARGS__>
#define CONTEND_OFFER(name, operation, hook)                                                       \
    if constexpr (has_##name) {                                                                    \
        table.name = map_hook<Class, name##_method>::hook;                                         \
        table.promises[operation] = promise_of<Class, name##_method>();                            \
    }
/* NOLINTEND(bugprone-macro-parentheses) */

/* The assertions stand outside the macros, whose every expansion a compiler would quote. */
template <typename Class> constexpr contend_map make_map_table() {
    using word = uint64_t;
    using entry = contend_entry;
    using words = std::vector<uint64_t>;
    auto table = table_for_objects<Class, contend_map_options, contend_map>();

    constexpr bool has_get = hands_back<Class, get_method, word, word>;
    static_assert(
        has_get,
        "Contend: the class needs a public method bool get(uint64_t key, uint64_t &value)");
    CONTEND_OFFER(get, CONTEND_GET, by_key)

    constexpr bool has_insert = is_answer<CONTEND_RESULT(insert, word, word)>;
    static_assert(
        has_insert,
        "Contend: the class needs a public method bool insert(uint64_t key, uint64_t value)");
    CONTEND_OFFER(insert, CONTEND_INSERT, plain)

    constexpr bool has_remove = is_answer<CONTEND_RESULT(remove, word)>;
    static_assert(has_remove || !remove_method::is_in<Class>,
                  "Contend: make it a public method bool remove(uint64_t key), or rename it");
    CONTEND_OFFER(remove, CONTEND_REMOVE, plain)

    constexpr bool has_contains = is_answer<CONTEND_RESULT(contains, word)>;
    static_assert(has_contains || !contains_method::is_in<Class>,
                  "Contend: make it a public method bool contains(uint64_t key), or rename it");
    CONTEND_OFFER(contains, CONTEND_CONTAINS, plain)

    constexpr bool has_put = is_answer<CONTEND_RESULT(put, word, word)>;
    static_assert(
        has_put || !put_method::is_in<Class>,
        "Contend: make it a public method bool put(uint64_t key, uint64_t value), or rename it");
    CONTEND_OFFER(put, CONTEND_PUT, plain)

    constexpr bool has_replace_key = is_answer<CONTEND_RESULT(replace_key, word, word)>;
    static_assert(has_replace_key || !replace_key_method::is_in<Class>,
                  "Contend: make it a public method bool replace_key(uint64_t key, uint64_t "
                  "new_key), or rename it");
    CONTEND_OFFER(replace_key, CONTEND_REPLACE_KEY, plain)

    constexpr bool has_replace_value = is_answer<CONTEND_RESULT(replace_value, word, word)>;
    static_assert(has_replace_value || !replace_value_method::is_in<Class>,
                  "Contend: make it a public method bool replace_value(uint64_t key, uint64_t "
                  "value), or rename it");
    CONTEND_OFFER(replace_value, CONTEND_REPLACE_VALUE, plain)

    constexpr bool has_successor = hands_back<Class, successor_method, entry, word>;
    static_assert(has_successor || !successor_method::is_in<Class>,
                  "Contend: make it a public method bool successor(uint64_t key, contend_entry "
                  "&found), or rename it");
    CONTEND_OFFER(successor, CONTEND_SUCCESSOR, by_key)

    constexpr bool has_predecessor = hands_back<Class, predecessor_method, entry, word>;
    static_assert(has_predecessor || !predecessor_method::is_in<Class>,
                  "Contend: make it a public method bool predecessor(uint64_t key, contend_entry "
                  "&found), or rename it");
    CONTEND_OFFER(predecessor, CONTEND_PREDECESSOR, by_key)

    constexpr bool has_minimum = hands_back<Class, minimum_method, entry>;
    static_assert(
        has_minimum || !minimum_method::is_in<Class>,
        "Contend: make it a public method bool minimum(contend_entry &found), or rename it");
    CONTEND_OFFER(minimum, CONTEND_MINIMUM, extreme)

    constexpr bool has_maximum = hands_back<Class, maximum_method, entry>;
    static_assert(
        has_maximum || !maximum_method::is_in<Class>,
        "Contend: make it a public method bool maximum(contend_entry &found), or rename it");
    CONTEND_OFFER(maximum, CONTEND_MAXIMUM, extreme)

    constexpr bool has_keys = std::is_same_v<result_of<Class, keys_method>, words>;
    static_assert(has_keys || !keys_method::is_in<Class>,
                  "Contend: make it a public method std::vector<uint64_t> keys(), or rename it");
    CONTEND_OFFER(keys, CONTEND_KEYS, view)

    constexpr bool has_values = std::is_same_v<result_of<Class, values_method>, words>;
    static_assert(has_values || !values_method::is_in<Class>,
                  "Contend: make it a public method std::vector<uint64_t> values(), or rename it");
    CONTEND_OFFER(values, CONTEND_VALUES, view)

    constexpr bool has_size = std::is_integral_v<result_of<Class, size_method>>;
    static_assert(has_size || !size_method::is_in<Class>,
                  "Contend: make it a public method size_t size(), or rename it");
    CONTEND_OFFER(size, CONTEND_SIZE, count)

    constexpr bool has_clear = std::is_void_v<result_of<Class, clear_method>>;
    static_assert(has_clear || !clear_method::is_in<Class>,
                  "Contend: make it a public method void clear(), or rename it");
    CONTEND_OFFER(clear, CONTEND_CLEAR, plain)

    constexpr bool has_scan =
        std::is_same_v<CONTEND_RESULT(scan, word &, word &, entry *&, size_t &), size_t>;
    static_assert(has_scan || !scan_method::is_in<Class>,
                  "Contend: make it a public method size_t scan(uint64_t first, uint64_t last, "
                  "contend_entry *entries, size_t capacity), or rename it");
    CONTEND_OFFER(scan, CONTEND_SCAN, range)

    constexpr bool has_inspect = std::is_invocable_v<inspect_method, Class &, entry_visitor &>;
    static_assert(has_inspect || !inspect_method::is_in<Class>,
                  "Contend: make it a public method template <class Visit> void inspect(Visit "
                  "visit), or rename it");
    if constexpr (has_inspect)
        table.inspect = [](void *object, contend_visitor *visit, void *context) {
            return inspect<Class>(object, entry_visitor{visit, context});
        };
    return table;
}

#undef CONTEND_OFFER
#undef CONTEND_RESULT

} // namespace contend::detail

#endif

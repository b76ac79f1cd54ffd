/* Part of <contend/class.hpp>: the table of a map whose keys are of type std::string_view. */
#ifndef CONTEND_CLASS_BYTES_TABLE_HPP
#define CONTEND_CLASS_BYTES_TABLE_HPP

#include <contend/bytes_map.h>
#include <contend/class/map_table.hpp>

#include <string>
#include <string_view>

namespace contend {

/* Where get may put a value. Unlike a std::string, it costs no allocation and no second copy. */
class buffer {
    contend_buffer &room;

  public:
    explicit buffer(contend_buffer &callers) : room(callers) {
    }

    buffer &operator=(std::string_view value) {
        contend_buffer_store(&room, {value.data(), value.size()});
        return *this;
    }
};

namespace detail {

inline std::string_view view_of(contend_bytes bytes) {
    return {bytes.data, bytes.size};
}

struct bytes_visitor {
    contend_bytes_visitor *visit;
    void *context;

    void operator()(std::string_view key, std::string_view value) const {
        visit(context, {key.empty() ? "" : key.data(), key.size()},
              {value.empty() ? "" : value.data(), value.size()});
    }
};

/* It answers whether the scan goes on. */
struct scan_visitor {
    contend_bytes_entry *entries;
    size_t capacity, *count;

    bool operator()(std::string_view key, std::string_view value) const {
        if (*count < capacity) {
            buffer{entries[*count].key} = key;
            buffer{entries[(*count)++].value} = value;
        }
        return *count < capacity;
    }
};

template <typename Class, typename Value>
constexpr bool gets_into = hands_back<Class, get_method, Value, std::string_view>;

template <typename Class, typename Method> struct bytes_hook {
    template <typename... Bytes> static contend_result plain(void *self, Bytes... bytes) {
        return answer([&] { return call<Class, Method>(self, view_of(bytes)...); });
    }

    /* A std::string is new for each call, as a caller's would be. */
    static contend_result by_key(void *self, contend_bytes key, contend_buffer *room) {
        buffer value(*room);
        if constexpr (gets_into<Class, std::string>) {
            std::string copy;
            contend_result found =
                answer([&] { return call<Class, Method>(self, view_of(key), copy); });
            if (found == CONTEND_YES)
                value = copy;
            return found;
        } else {
            return answer([&] { return call<Class, Method>(self, view_of(key), value); });
        }
    }

    static contend_result range(void *self, contend_bytes first, contend_bytes_entry *entries,
                                size_t capacity, size_t *count) {
        *count = 0;
        scan_visitor visit{entries, capacity, count};
        return answer([&] { call<Class, Method>(self, view_of(first), visit); });
    }
};

/* NOLINTBEGIN(bugprone-macro-parentheses): the arguments are names */
#define CONTEND_OFFER(name, operation, hook)                                                       \
    if constexpr (has_##name) {                                                                    \
        table.name = bytes_hook<Class, name##_method>::hook;                                       \
        table.promises[operation] = promise_of<Class, name##_method>();                            \
    }
/* NOLINTEND(bugprone-macro-parentheses) */

template <typename Class> constexpr contend_bytes_map make_bytes_table() {
    using bytes = std::string_view;
    auto table = table_for_objects<Class, contend_map_options, contend_bytes_map>();

    constexpr bool has_get = gets_into<Class, std::string> || gets_into<Class, buffer>;
    static_assert(has_get,
                  "Contend: the class needs a public method bool get(std::string_view key, "
                  "std::string &value)");
    CONTEND_OFFER(get, CONTEND_GET, by_key)

    constexpr bool has_insert = is_answer<result_of<Class, insert_method, bytes, bytes>>;
    static_assert(has_insert,
                  "Contend: the class needs a public method bool insert(std::string_view "
                  "key, std::string_view value)");
    CONTEND_OFFER(insert, CONTEND_INSERT, plain)

    constexpr bool has_remove = is_answer<result_of<Class, remove_method, bytes>>;
    static_assert(
        has_remove || !remove_method::is_in<Class>,
        "Contend: make it a public method bool remove(std::string_view key), or rename it");
    CONTEND_OFFER(remove, CONTEND_REMOVE, plain)

    constexpr bool has_put = is_answer<result_of<Class, put_method, bytes, bytes>>;
    static_assert(
        has_put || !put_method::is_in<Class>,
        "Contend: make it a public method bool put(std::string_view key, std::string_view "
        "value), or rename it");
    CONTEND_OFFER(put, CONTEND_PUT, plain)

    constexpr bool has_replace_value =
        is_answer<result_of<Class, replace_value_method, bytes, bytes>>;
    static_assert(has_replace_value || !replace_value_method::is_in<Class>,
                  "Contend: make it a public method bool replace_value(std::string_view key, "
                  "std::string_view value), or rename it");
    CONTEND_OFFER(replace_value, CONTEND_REPLACE_VALUE, plain)

    constexpr bool has_scan = std::is_void_v<result_of<Class, scan_method, bytes, scan_visitor &>>;
    static_assert(
        has_scan || !scan_method::is_in<Class>,
        "Contend: make it a public method template <class Visit> void scan(std::string_view "
        "first, Visit visit), or rename it");
    CONTEND_OFFER(scan, CONTEND_SCAN, range)

    constexpr bool has_inspect = std::is_invocable_v<inspect_method, Class &, bytes_visitor &>;
    static_assert(has_inspect || !inspect_method::is_in<Class>,
                  "Contend: make it a public method template <class Visit> void inspect(Visit "
                  "visit), or rename it");
    if constexpr (has_inspect)
        table.inspect = [](void *object, contend_bytes_visitor *visit, void *context) {
            return inspect<Class>(object, bytes_visitor{visit, context});
        };
    return table;
}

#undef CONTEND_OFFER

/* Numbers are tried first, since a method that is a template may not compile for anything else. */
template <typename Class> constexpr bool takes_bytes() {
    using bytes = std::string_view;
    if constexpr (is_answer<result_of<Class, insert_method, uint64_t, uint64_t>>)
        return false;
    else
        return is_answer<result_of<Class, insert_method, bytes, bytes>> ||
               gets_into<Class, std::string> || gets_into<Class, buffer>;
}

template <typename Class>
constexpr contend_interface map_interface = takes_bytes<Class>() ? CONTEND_BYTES_MAP : CONTEND_MAP;

template <typename Class, contend_interface = map_interface<Class>>
constexpr contend_map map_table = make_map_table<Class>();
template <typename Class>
constexpr contend_bytes_map map_table<Class, CONTEND_BYTES_MAP> = make_bytes_table<Class>();

} // namespace detail
} // namespace contend

#endif

/* Part of <contend/class.hpp>: a pool's table of hooks, from the methods that its class has. */
#ifndef CONTEND_CLASS_POOL_TABLE_HPP
#define CONTEND_CLASS_POOL_TABLE_HPP

#include <contend/class/instance.hpp>
#include <contend/pool.h>

namespace contend::detail {

CONTEND_METHOD(add);
CONTEND_CONSTANT(order_constant, order);

struct element_visitor {
    contend_element_visitor *visit; /* may be null */
    void *context;

    void operator()(uint64_t element) const {
        if (visit)
            visit(context, element);
    }
};

template <typename Class> contend_result add_element(void *self, uint64_t element) {
    contend_result added = answer([&] { return call<Class, add_method>(self, uint64_t{element}); });
    return added == CONTEND_NO ? CONTEND_NO_MEMORY : added;
}

template <typename Class> contend_result remove_element(void *self, uint64_t *element) {
    return answer([&] { return call<Class, remove_method>(self, *element); });
}

template <typename Class> constexpr contend_pool make_pool_table() {
    using added = result_of<Class, add_method, uint64_t>;
    auto table = table_for_objects<Class, contend_pool_options, contend_pool>();
    table.promises[CONTEND_POOL_ADD] = promise_of<Class, add_method>();
    table.promises[CONTEND_POOL_REMOVE] = promise_of<Class, remove_method>();
    table.order = order_constant::of<Class>(CONTEND_ANY_ORDER);

    constexpr bool has_add = std::is_void_v<added> || is_answer<added>;
    static_assert(has_add, "Contend: the class needs a public method void add(uint64_t element)");
    if constexpr (has_add)
        table.add = add_element<Class>;

    constexpr bool has_remove = hands_back<Class, remove_method, uint64_t>;
    static_assert(has_remove,
                  "Contend: the class needs a public method bool remove(uint64_t &element)");
    if constexpr (has_remove)
        table.remove = remove_element<Class>;

    constexpr bool has_inspect = std::is_invocable_v<inspect_method, Class &, element_visitor &>;
    static_assert(has_inspect || !inspect_method::is_in<Class>,
                  "Contend: make it a public method template <class Visit> void inspect(Visit "
                  "visit), or rename it");
    if constexpr (has_inspect)
        table.inspect = [](void *object, contend_element_visitor *visit, void *context) {
            return inspect<Class>(object, element_visitor{visit, context});
        };
    return table;
}

template <typename Class> constexpr contend_pool pool_table = make_pool_table<Class>();

} // namespace contend::detail

#endif

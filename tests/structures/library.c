/* library NAME...: a program linked to libcontend finds just these structures, and can use them. */
#include "testing.h"

#include <contend/library.h>
#include <contend/map.h>

static void use_map(const struct contend_plugin *plugin) {
    const struct contend_map *operations = plugin->operations;
    void *map = operations->create(&(struct contend_map_options){.key_range = 100});
    require(map);
    void *handle = contend_map_attach(operations, map);
    require(handle);

    enum contend_result stored = plugin->traits & CONTEND_STORES_NOTHING ? CONTEND_NO : CONTEND_YES;
    uint64_t value = 0;
    assert_int_equal(operations->insert(handle, 42, 7), stored);
    assert_int_equal(operations->get(handle, 42, &value), stored);
    require(stored == CONTEND_NO || value == 7);
    assert_int_equal(operations->remove(handle, 42), stored);
    assert_int_equal(operations->get(handle, 42, &value), CONTEND_NO);

    contend_map_detach(operations, handle);
    operations->destroy(map);
}

static void finds_and_uses_each_structure(void **state) {
    char **names = *state;
    const struct contend_plugin *const *lists[] = {contend_structures, contend_bytes_maps};
    for (size_t count = 0; names[count]; count++) {
        const struct contend_plugin *plugin = contend_find(names[count]);
        require(plugin && *lists[plugin->interface == CONTEND_BYTES_MAP]++);
        assert_string_equal(plugin->name, names[count]);
        if (plugin->interface == CONTEND_MAP)
            use_map(plugin);
    }
    require(!*lists[0] && !*lists[1]);
}

static void finds_nothing_else(void **state) {
    (void)state;
    assert_null(contend_find(""));
    assert_null(contend_find("flat"));
    assert_null(contend_find("flat-array-2"));
}

int main(int argc, char **argv) {
    (void)argc;
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_prestate(finds_and_uses_each_structure, argv + 1),
        cmocka_unit_test(finds_nothing_else),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

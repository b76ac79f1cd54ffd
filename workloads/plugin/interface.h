/* What the loader and the listings know about one kind of operations table. */
#ifndef CONTEND_WORKLOADS_PLUGIN_INTERFACE_H
#define CONTEND_WORKLOADS_PLUGIN_INTERFACE_H

#include <contend/plugin.h>
#include <stdbool.h>

struct hook {
    const char *name;
    size_t offset; /* in the table */
    bool required;
    bool may_give_up; /* and so promise CONTEND_WITHIN_REACH */
};

#define HOOK(table, field, is_required)                                                            \
    { #field, offsetof(struct table, field), .required = (is_required) }

/* Every table starts with its promises, indexed as `operations` is. */
struct interface {
    enum contend_interface number;
    const char *name;
    struct hook create, destroy, attach, detach;
    const struct hook *operations; /* ends with a hook without a name */
    /* What else is wrong with a table, or NULL. May be NULL. */
    const char *(*flaw_of)(const void *table);
};

#define LIFE_HOOKS(table)                                                                          \
    HOOK(table, create, true), HOOK(table, destroy, true), HOOK(table, attach, false),             \
        HOOK(table, detach, false)

/* Those that workloads/meson.build lists. Ends with NULL. */
extern const struct interface *const interfaces[];

/* NULL for an interface that this version does not know. */
const struct interface *interface_of(const struct contend_plugin *plugin);
bool table_has(const void *table, const struct hook *hook);

/* NULL for a value that is not of the enumeration. */
const char *guarantee_name(enum contend_guarantee guarantee);
const char *progress_name(enum contend_progress progress);

#endif

/* The structures as a library: link libcontend and use them without the runner. */
#ifndef CONTEND_LIBRARY_H
#define CONTEND_LIBRARY_H

#include <contend/plugin.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The library's maps of numbers, order lists and pools; and its maps of bytes. Each list ends with
 * NULL. */
extern const struct contend_plugin *const contend_structures[], *const contend_bytes_maps[];

/* NULL if no structure has that name. */
const struct contend_plugin *contend_find(const char *name);

#ifdef __cplusplus
}
#endif

#endif

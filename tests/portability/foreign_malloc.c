/* A malloc that Contend has never heard of. Only the library that it comes from is new. */
#include <dlfcn.h>
#include <stdlib.h>

void *malloc(size_t size) {
    static void *(*next)(size_t);
    if (!next)
        next = dlsym(RTLD_NEXT, "malloc");
    return next(size);
}

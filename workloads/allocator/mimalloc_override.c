/* Makes mimalloc the malloc of the whole process, for a build of it that does not do so itself,
 * such as conda-forge's. These are the functions that glibc's manual lists for a replacement. */
#include <malloc.h>
#include <mimalloc.h>
#include <stdlib.h>

void *malloc(size_t size) {
    return mi_malloc(size);
}

/* The dynamic loader frees NULL while it finds thread-local storage, mimalloc's too. */
void free(void *ptr) {
    if (ptr)
        mi_free(ptr);
}

void *calloc(size_t nmemb, size_t size) {
    return mi_calloc(nmemb, size);
}

void *realloc(void *ptr, size_t size) {
    return mi_realloc(ptr, size);
}

void *aligned_alloc(size_t alignment, size_t size) {
    return mi_aligned_alloc(alignment, size);
}

size_t malloc_usable_size(void *ptr) {
    return mi_usable_size(ptr);
}

void *memalign(size_t alignment, size_t size) {
    return mi_memalign(alignment, size);
}

int posix_memalign(void **memptr, size_t alignment, size_t size) {
    return mi_posix_memalign(memptr, alignment, size);
}

void *pvalloc(size_t size) {
    return mi_pvalloc(size);
}

void *valloc(size_t size) {
    return mi_valloc(size);
}

/* Preloaded, it gives memory back as a kernel with pages of 64 KiB does. Only the program itself
 * is told of that size: its libraries go by the real one in their own mappings. */
#include <dlfcn.h>
#include <errno.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/auxv.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#define PAGE_BYTES 65536

long real_sysconf(int name) __asm__("__sysconf");

static bool is_in_program(const void *code) {
    Dl_info caller, program;
    return dladdr(code, &caller) && dladdr((void *)getauxval(AT_ENTRY), &program) &&
           caller.dli_fbase == program.dli_fbase;
}

long sysconf(int name) {
    return name == _SC_PAGESIZE && is_in_program(__builtin_return_address(0)) ? PAGE_BYTES
                                                                              : real_sysconf(name);
}

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): those are reserved
int madvise(void *start, size_t bytes, int advice) {
    if (advice == MADV_DONTNEED) {
        if ((uintptr_t)start % PAGE_BYTES) {
            errno = EINVAL;
            return -1;
        }
        bytes = (bytes + PAGE_BYTES - 1) / PAGE_BYTES * PAGE_BYTES;
    }
    return (int)syscall(SYS_madvise, start, bytes, advice);
}

/* Libraries are still placed on real pages. So the large page in which one begins may start with a
 * hole or with another's mapping, which such a kernel would not have. */
// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): those are reserved
int mprotect(void *start, size_t bytes, int protection) {
    size_t real_page = (size_t)real_sysconf(_SC_PAGESIZE), skipped = 0;
    bool is_rounded = (protection & PROT_EXEC) && (uintptr_t)start % PAGE_BYTES == 0;
    while (syscall(SYS_mprotect, (char *)start + skipped, bytes - skipped, protection) != 0) {
        skipped += real_page;
        if (!is_rounded || skipped >= PAGE_BYTES || skipped >= bytes)
            return -1;
    }
    return 0;
}

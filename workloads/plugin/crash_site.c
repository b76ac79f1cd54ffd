#include "workloads/plugin/crash_site.h"

#include "workloads/plugin/bytes_adapter.h"
#include "workloads/plugin/symbols.h"

#include <dlfcn.h>
#include <execinfo.h>
#include <inttypes.h>
#include <signal.h>
#include <sys/mman.h>

#define MOST_FRAMES 32
/* The handler and the kernel's way back from it come before the interrupted code. */
#define INTERRUPTED_FRAME 2
#define SPARE_STACK_BYTES ((size_t)64 * 1024)
#define INLINED_LEVELS 3

static void *module_base;
static void (*tell_offset)(uintptr_t offset);

static void on_crash(int number) {
    void *frames[MOST_FRAMES];
    int count = backtrace(frames, MOST_FRAMES);
    for (int i = INTERRUPTED_FRAME; i < count; i++) {
        Dl_info module;
        if (!dladdr(frames[i], &module) || module.dli_fbase != module_base)
            continue;
        /* One byte before a return address is inside the call. */
        tell_offset((uintptr_t)frames[i] - (uintptr_t)module_base - (i > INTERRUPTED_FRAME));
        break;
    }
    raise(number);
}

void crash_site_watch(const struct contend_plugin *plugin, void (*tell)(uintptr_t offset)) {
    static const int crashes[] = {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGABRT, SIGTRAP};
    Dl_info module;
    if (!dladdr(plugin_as_exported(plugin), &module))
        return;
    module_base = module.dli_fbase;
    tell_offset = tell;
    /* The first call loads a library, which a crashed process could not be trusted to. */
    backtrace(&(void *){NULL}, 1);
    crash_site_spare_stack();
    struct sigaction action = {.sa_handler = on_crash, .sa_flags = SA_ONSTACK | SA_RESETHAND};
    for (size_t i = 0; i < G_N_ELEMENTS(crashes); i++)
        sigaction(crashes[i], &action, NULL);
}

/* It is mapped, and never touched unless needed, so that no measure of memory sees it. */
void crash_site_spare_stack(void) {
    stack_t stack;
    if (sigaltstack(NULL, &stack) != 0 || !(stack.ss_flags & SS_DISABLE))
        return;
    stack = (stack_t){.ss_sp = mmap(NULL, SPARE_STACK_BYTES, PROT_READ | PROT_WRITE,
                                    MAP_PRIVATE | MAP_ANONYMOUS | MAP_STACK, -1, 0),
                      .ss_size = SPARE_STACK_BYTES};
    if (stack.ss_sp != MAP_FAILED)
        sigaltstack(&stack, NULL);
}

void code_place_describe(const char *module, uintptr_t offset, bool functions, GString *text) {
    struct symbols *symbols = symbols_open(module);
    const GArray *found = symbols_levels(symbols, offset);
    const struct source_level *levels = (const struct source_level *)found->data;
    size_t before = text->len, first = 0;
    while (first + 1 < found->len && source_level_is_standard(&levels[first]))
        first++;
    for (size_t level = first; level < MIN(first + INLINED_LEVELS, found->len); level++)
        if ((functions || levels[level].path) &&
            (level == first || !source_level_is_glue(&levels[level])))
            source_level_describe(&levels[level], functions,
                                  g_string_append(text, text->len > before ? " in " : ""));
    if (text->len == before)
        g_string_append_printf(text, "offset 0x%" PRIxPTR, offset);
    symbols_close(symbols);
}

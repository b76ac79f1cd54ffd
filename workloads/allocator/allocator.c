#include "workloads/allocator/allocator.h"

#include "workloads/allocator/kind.h"

#include <dlfcn.h>
#include <errno.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

const char *library_with(const char *function) {
    void *address = dlsym(RTLD_DEFAULT, function);
    Dl_info found;
    return address && dladdr(address, &found) && found.dli_fname ? found.dli_fname : "";
}

static void describe_stranger(char *text, size_t capacity) {
    const char *path = library_with("malloc"), *slash = strrchr(path, '/');
    snprintf(text, capacity, "the malloc of %s", slash ? slash + 1 : path);
}

static const struct allocator_kind *found_kind;

static void find_kind(void) {
    static const struct allocator_kind stranger = {.describe = describe_stranger};
    found_kind = sanitizer_kind.is_in_force()  ? &sanitizer_kind
                 : mimalloc_kind.is_in_force() ? &mimalloc_kind
                 : glibc_kind.is_in_force()    ? &glibc_kind
                                               : &stranger;
}

static const struct allocator_kind *in_force(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, find_kind);
    return found_kind;
}

void allocator_describe(char *text, size_t capacity) {
    in_force()->describe(text, capacity);
}

static void call_if_given(void (*hook)(void)) {
    if (hook)
        hook();
}

void allocator_leave_pages_to_system(void) {
    call_if_given(in_force()->leave_pages_to_system);
}

void allocator_ask_for_huge_pages(void) {
    call_if_given(in_force()->ask_for_huge_pages);
}

void allocator_finish_choice_of_pages(void) {
    call_if_given(in_force()->finish_choice_of_pages);
}

void allocator_start_weighing(bool leads) {
    if (in_force()->start_weighing)
        in_force()->start_weighing(leads);
}

void allocator_settle(bool leads) {
    if (in_force()->settle)
        in_force()->settle(leads);
}

size_t allocator_live_bytes(bool leads) {
    return in_force()->live_bytes(leads);
}

/* Allocators keep small, aligned and large blocks in different ways. */
static const struct known_load {
    size_t blocks, block_bytes, alignment;
} known_loads[] = {{2048, 32, 0}, {16384, 64, 0}, {1024, 1024, 64}, {2, 1 << 20, 0}};

static double weigh_alone(void) {
    allocator_settle(true);
    return (double)allocator_live_bytes(true);
}

static bool weighs_rightly(const struct known_load *load, struct error *error) {
    double before = weigh_alone();
    /* Each block holds the address of the one before it. */
    void *last = NULL;
    for (size_t i = 0; i < load->blocks; i++) {
        void **block = load->alignment ? aligned_alloc(load->alignment, load->block_bytes)
                                       : malloc(load->block_bytes);
        if (!block)
            break;
        *block = last;
        last = block;
    }
    double weight = weigh_alone() - before;
    while (last) {
        void *earlier = *(void **)last;
        free(last);
        last = earlier;
    }
    double left = weigh_alone() - before, bytes = (double)(load->blocks * load->block_bytes);
    /* Headers and size classes add up to a half; caches of freed blocks blur a little. */
    return (weight > 0.98 * bytes && weight < 1.6 * bytes && left < 0.02 * bytes) ||
           failure(error, "%zu blocks of %zu bytes weighed %.0f bytes, and %.0f once freed",
                   load->blocks, load->block_bytes, weight, left);
}

struct finding {
    bool right;
    struct error why_not;
};

static _Noreturn void weigh_known_loads(struct finding *finding) {
    allocator_start_weighing(true);
    bool right = true;
    for (size_t i = 0; right && i < sizeof known_loads / sizeof *known_loads; i++)
        right = weighs_rightly(&known_loads[i], &finding->why_not);
    finding->right = right;
    _exit(0);
}

/* In a copy of the process, the loads leave no trace in the trial's heap or its peak of memory. */
static bool passes_check(struct error *error) {
    struct finding *finding =
        mmap(NULL, sizeof *finding, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (finding == MAP_FAILED)
        return failure(error, "the check could not be started: %s", strerror(errno));
    error_set(&finding->why_not, "weighing a known allocation crashed");
    pid_t copy = fork();
    if (copy == 0)
        weigh_known_loads(finding);
    if (copy < 0)
        error_set(&finding->why_not, "the check could not be started: %s", strerror(errno));
    while (copy > 0 && waitpid(copy, NULL, 0) < 0 && errno == EINTR)
        continue;
    bool right = finding->right || failure(error, "%s", finding->why_not.text);
    munmap(finding, sizeof *finding);
    return right;
}

static bool blame_allocator(struct error *error) {
    char name[128];
    allocator_describe(name, sizeof name);
    return failure_within(error, "the heap cannot be weighed under %s", name);
}

bool allocator_can_weigh(struct error *error) {
    bool can = in_force()->live_bytes ? passes_check(error)
                                      : failure(error, "Contend knows no way to ask it");
    return can || blame_allocator(error);
}

bool allocator_misses_no_block(size_t unexplained_bytes, struct error *error) {
    size_t (*largest)(void) = in_force()->largest_weighed_block;
    if (!largest || unexplained_bytes <= largest())
        return true;
    error_set(error, "it lists no block over %zu MiB, and %zu MiB are not accounted for",
              largest() >> 20, unexplained_bytes >> 20);
    return blame_allocator(error);
}

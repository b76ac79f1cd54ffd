#include "simulator/search/isolation.h"

#include "workloads/plugin/bytes_adapter.h"
#include "workloads/plugin/crash_site.h"
#include "workloads/process/keeper.h"

#include <dlfcn.h>
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

/* An execution under a schedule takes milliseconds at most, and so does a call on real threads. */
#define HANG_SECONDS 20

enum ending {
    ENDED,
    HUNG,
    INTERRUPTED
};

static enum ending await(const struct keeper *keeper, const sigset_t *signals,
                         struct tally *tally) {
    uint64_t progress = 0;
    for (unsigned idle_seconds = 0; idle_seconds < HANG_SECONDS;) {
        int number = sigtimedwait(signals, NULL, &(struct timespec){.tv_sec = 1});
        bool is_whole_second = number < 0 && errno == EAGAIN;
        if (number == SIGINT || number == SIGTERM)
            return INTERRUPTED;
        if (keeper_has_ended(keeper))
            return ENDED;
        uint64_t now = tally->executions + tally->calls;
        /* A wait that Ctrl-Z cut short was no second. */
        idle_seconds = now == progress ? idle_seconds + is_whole_second : 0;
        progress = now;
    }
    return HUNG;
}

/* For the handler of a crash's signal, which is called without a context. */
static struct check_result *childs_result;

static void note_crash(uintptr_t offset) {
    childs_result->crash_offset = offset;
}

static void describe_crash(const struct subject *subject, int number, uintptr_t offset,
                           GString *text) {
    g_string_append_printf(text, "crash: %s", strsignal(number));
    Dl_info module;
    g_autoptr(GString) place = g_string_new(NULL);
    if (!offset || !dladdr(plugin_as_exported(subject->plugin), &module))
        return;
    code_place_describe(module.dli_fname, offset, true, place);
    g_string_append_printf(text, " in %s", place->str);
}

/* What ends one check's process would end the next one's too. */
static void conclude(const struct subject *subject, enum ending ending, int status,
                     struct check_result *result) {
    if (ending == ENDED && status == 0 && result->has_returned)
        return;
    result->outcome = ending == INTERRUPTED ? OUTCOME_INTERRUPTED : OUTCOME_FAILED;
    result->is_last = true;
    *result->summary = '\0';
    if (ending == INTERRUPTED)
        return;
    g_autoptr(GString) name = g_string_new(NULL);
    if (ending == HUNG)
        g_string_printf(name, "hang: no call ended for %d s", HANG_SECONDS);
    else if (WIFSIGNALED(status))
        describe_crash(subject, WTERMSIG(status), result->crash_offset, name);
    else
        g_string_printf(name, "the process exited with status %d", WEXITSTATUS(status));
    struct failure *failure = check_add_failure(result, name->str, "");
    g_strlcpy(failure->token, result->present_token, sizeof failure->token);
}

bool isolated_check(enum check check, const struct subject *subject, struct check_result *result,
                    struct error *error) {
    /* A debugger follows no child unless it is told to. */
    if (subject->is_debugged) {
        fflush(NULL);
        check_run(check, subject, result);
        return true;
    }
    struct check_result *shared =
        mmap(NULL, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (shared == MAP_FAILED)
        return failure(error, "cannot map memory for a check: %s", strerror(errno));
    shared->symptoms = result->symptoms;
    /* The child keeps these blocked, and leaves Ctrl-C to its parent. */
    sigset_t signals, before;
    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    sigaddset(&signals, SIGCHLD);
    sigprocmask(SIG_BLOCK, &signals, &before);
    signal(SIGCHLD, SIG_DFL); /* if it were ignored, there would be no child to wait for */

    fflush(NULL);
    struct keeper keeper;
    pid_t child = keeper_fork(&keeper, false);
    if (child == 0) {
        childs_result = shared;
        crash_site_watch(subject->plugin, note_crash);
        check_run(check, subject, shared);
        shared->has_returned = true;
        _exit(0);
    }
    if (child < 0) {
        error_set(error, "cannot start a process for a check: %s", strerror(errno));
    } else {
        enum ending ending = await(&keeper, &signals, &shared->tally);
        int status = keeper_end(&keeper);
        memcpy(result, shared, sizeof *result);
        conclude(subject, ending, status, result);
    }
    sigprocmask(SIG_SETMASK, &before, NULL);
    munmap(shared, sizeof *shared);
    return child > 0;
}

#include "runner/run/trial_process.h"

#include "runner/options/exit_status.h"
#include "workloads/allocator/allocator.h"
#include "workloads/driver/clock.h"
#include "workloads/list.h"

#include <errno.h>
#include <fcntl.h>
#include <glib.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

/* The trial's standard input is a file in memory: the request, to which it appends the report. */
#define MAILBOX STDIN_FILENO
#define REPORT_OFFSET ((off_t)sizeof(struct trial_request))

const char *const trial_overruled_variables[] = {
    "OMP_NUM_THREADS",
    "OMP_THREAD_LIMIT",
    "OMP_DYNAMIC",
    "OMP_MAX_ACTIVE_LEVELS",
    "OMP_PROC_BIND",
    "OMP_PLACES",
    "GOMP_CPU_AFFINITY",
    "KMP_AFFINITY",
    "KMP_HW_SUBSET",
    "KMP_ALL_THREADS",
    "KMP_DEVICE_THREAD_LIMIT",
    "KMP_LIBRARY",
    NULL,
};

static sigset_t awaited_signals;

static void leave_at_once(int signal_number) {
    (void)signal_number;
    _exit(EXIT_INTERRUPTED);
}

void trial_process_defer_interruptions(void) {
    sigemptyset(&awaited_signals);
    sigaddset(&awaited_signals, SIGCHLD);
    signal(SIGCHLD, SIG_DFL);
    static const int interruptions[] = {SIGINT, SIGTERM, SIGHUP};
    for (size_t i = 0; i < G_N_ELEMENTS(interruptions); i++) {
        /* Under nohup a closed terminal is no interruption. */
        if (signal(interruptions[i], leave_at_once) == SIG_IGN && interruptions[i] == SIGHUP)
            signal(SIGHUP, SIG_IGN);
        else
            sigaddset(&awaited_signals, interruptions[i]);
    }
    sigprocmask(SIG_BLOCK, &awaited_signals, NULL);
    /* A closed pipe must not cost the run, and a file size limit is an error like a full disk. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
}

void trial_process_allow_interruptions(void) {
    sigprocmask(SIG_UNBLOCK, &awaited_signals, NULL);
}

static _Noreturn void become_trial(const struct settings *settings, int mailbox, pid_t runner) {
    /* In a group of its own the trial misses the terminal's Ctrl-C, which would look like a crash,
     * and takes along whatever it starts when the group is killed. */
    setpgid(0, 0);
    signal(SIGTTOU, SIG_IGN);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != runner)
        _exit(EXIT_FAILED);
    sigprocmask(SIG_UNBLOCK, &awaited_signals, NULL);
    for (size_t i = 0; trial_overruled_variables[i]; i++)
        unsetenv(trial_overruled_variables[i]);
    if (settings->pages == HUGE_PAGES)
        allocator_ask_for_huge_pages();
    dup2(mailbox, MAILBOX);
    fcntl(MAILBOX, F_SETFD, 0);
    dup2(STDERR_FILENO, STDOUT_FILENO);
    execl("/proc/self/exe", "contend-trial", TRIAL_PROCESS_ARGUMENT, (char *)NULL);
    _exit(127);
}

enum ending {
    EXITED,
    TIMED_OUT,
    INTERRUPTED
};

/* Leaves the process unreaped, so that its number cannot pass to another before it is killed. */
static enum ending await(pid_t trial, double timeout) {
    for (double deadline = clock_seconds() + timeout;;) {
        siginfo_t state = {0};
        if (waitid(P_PID, (id_t)trial, &state, WEXITED | WNOHANG | WNOWAIT) != 0 || state.si_pid)
            return EXITED;
        double left = deadline - clock_seconds();
        if (left <= 0)
            return TIMED_OUT;
        struct timespec wait = {(time_t)left, (long)((left - (double)(time_t)left) * 1e9)};
        int signal_number = sigtimedwait(&awaited_signals, NULL, &wait);
        if (signal_number > 0 && signal_number != SIGCHLD)
            return INTERRUPTED;
    }
}

static void collect_report(int mailbox, int status, struct trial_report *report) {
    if (WIFSIGNALED(status))
        error_set(&report->note, "ended by signal %d (%s)%s", WTERMSIG(status),
                  strsignal(WTERMSIG(status)),
                  WTERMSIG(status) == SIGKILL ? ", perhaps for lack of memory" : "");
    else if (WEXITSTATUS(status) != 0 ||
             pread(mailbox, report, sizeof *report, REPORT_OFFSET) != sizeof *report)
        error_set(&report->note, "exited with status %d before its end", WEXITSTATUS(status));
}

bool trial_process_run(const struct trial_request *request, double timeout,
                       struct trial_report *report) {
    *report = (struct trial_report){.status = TRIAL_CRASHED};
    double began = clock_seconds();
    pid_t runner = getpid(), trial = -1;
    int mailbox = memfd_create("contend-trial", MFD_CLOEXEC);
    if (mailbox >= 0 && pwrite(mailbox, request, sizeof *request, 0) == sizeof *request)
        trial = fork();
    if (trial == 0)
        become_trial(&request->settings, mailbox, runner);

    enum ending ending = EXITED;
    if (trial < 0) {
        error_set(&report->note, "could not be started: %s", strerror(errno));
    } else {
        setpgid(trial, trial);
        ending = await(trial, timeout);
        kill(-trial, SIGKILL);
        kill(trial, SIGKILL);
        int status = 0;
        waitpid(trial, &status, 0);
        if (ending == EXITED)
            collect_report(mailbox, status, report);
    }
    if (ending == TIMED_OUT) {
        report->status = TRIAL_TIMEOUT;
        error_set(&report->note, "still running after %g s; --timeout sets the limit", timeout);
    }
    if (mailbox >= 0)
        close(mailbox);
    report->wall_seconds = clock_seconds() - began;
    return ending != INTERRUPTED;
}

int trial_process_main(void) {
    static struct trial_request request;
    static struct trial_report report;
    if (pread(MAILBOX, &request, sizeof request, 0) != sizeof request)
        return EXIT_BAD_INPUT;
    prctl(PR_SET_NAME, "contend-trial");
    workload_run(workload_find(request.workload), &request, &report);
    bool delivered = pwrite(MAILBOX, &report, sizeof report, REPORT_OFFSET) == sizeof report;
    return delivered ? EXIT_ALL_WELL : EXIT_FAILED;
}

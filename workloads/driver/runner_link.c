#include "workloads/driver/runner_link.h"

#include <errno.h>
#include <sys/socket.h>

static bool is_linked;

/* Being stopped between turns, like any signal, can cut a transfer short. */
static bool transfer(void *bytes, size_t count, bool sending) {
    for (char *next = bytes; is_linked && count > 0;) {
        ssize_t done = sending ? send(RUNNER_LINK, next, count, MSG_NOSIGNAL)
                               : recv(RUNNER_LINK, next, count, 0);
        if (done < 0 && errno == EINTR)
            continue;
        if (done <= 0)
            return false;
        next += done;
        count -= (size_t)done;
    }
    return is_linked;
}

static bool tell(struct trial_message message) {
    return transfer(&message, sizeof message, true);
}

bool runner_link_receive(struct trial_request *request) {
    is_linked = true;
    return transfer(request, sizeof *request, false);
}

void runner_link_tell(enum trial_news news) {
    tell((struct trial_message){.news = news});
}

void runner_link_tell_crash(uintptr_t offset) {
    tell((struct trial_message){NEWS_CRASHING, .offset = offset});
}

struct turn_grant runner_link_await_turn(double place) {
    struct turn_grant grant = {false};
    if (tell((struct trial_message){NEWS_WAITING, .place = place}))
        transfer(&grant, sizeof grant, false);
    return grant;
}

bool runner_link_report(const struct trial_report *report) {
    return tell((struct trial_message){.news = NEWS_REPORT}) &&
           transfer((void *)report, sizeof *report, true);
}

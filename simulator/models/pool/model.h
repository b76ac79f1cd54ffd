/* The checker's model of a pool.
 *
 * In tokens, a5 adds the element 5, a5_3 adds 5, 6 and 7, and r removes one. l leaves the pool and
 * j joins it again; in between, the thread's calls are not made. d drains: it removes until it is
 * told "empty". */
#ifndef CONTEND_SIMULATOR_MODELS_POOL_MODEL_H
#define CONTEND_SIMULATOR_MODELS_POOL_MODEL_H

#include "simulator/search/model.h"

#include <contend/pool.h>

#define POOL_LETTERS "arljd"

enum {
    POOL_LEAVE = CONTEND_POOL_OPERATIONS,
    POOL_JOIN,
    POOL_DRAIN,
    POOL_INSPECT
};

/* The result of a call by a thread that has left, or whose role only another may have. */
#define POOL_NOT_MADE 100

/* An event's outputs. */
enum {
    POOL_ELEMENT,       /* that remove returned; or how many went in */
    POOL_MEMBERS_CHANGE /* 1 if an attach or a detach overlapped the call */
};

extern const struct model pool_model;

/* The trait that leaves the operation to one thread, or 0. */
unsigned pool_limit_on(unsigned operation);
bool pool_aimed_scenario(const struct contend_plugin *plugin, size_t index,
                         struct scenario *scenario);
void pool_random_scenario(const struct contend_plugin *plugin, enum scenario_kind kind,
                          struct random *random, struct scenario *scenario);
void pool_large_scenario(const struct contend_plugin *plugin, unsigned size, struct random *random,
                         struct scenario *scenario);
struct call pool_look_at(struct call update);
struct call pool_related_call(const struct contend_plugin *plugin, const struct scenario *scenario,
                              struct call near, bool updates, struct random *random);
enum verdict pool_judge(const struct contend_plugin *plugin, const struct history *history,
                        struct fault *fault, bool *relevant);

#endif

/* The order-list interface as the checker sees it. model.c makes the calls, judge.c
 * judges their answers, and scenarios.c chooses them.
 *
 * A scenario cannot know what a list will call its items, so it numbers them: 0 is the head, 1 to
 * ORDER_INITIAL_ITEMS are there from the start, and an insert gives its item a number of its own.
 * In tokens, "i2_7" inserts item 7 after item 2, "o7_3" asks whether 7 precedes 3, and "r7" removes
 * it. A batch has two calls: "b2_7" is i2_7 and i2_8, and "q7_3" is o7_3 and o3_7.
 * "v2_7" is one insert_reserved of the items 7 to 11 after item 2.
 * A call on an item whose insert has not yet returned is not made.
 */
#ifndef CONTEND_SIMULATOR_MODELS_ORDER_MODEL_H
#define CONTEND_SIMULATOR_MODELS_ORDER_MODEL_H

#include "simulator/search/model.h"

#include <contend/order.h>

/* An event beyond the interface's operations: its items are those that inspect visits. */
#define ORDER_INSPECT CONTEND_ORDER_OPERATIONS
/* In the order of enum contend_order_operation. */
#define ORDER_LETTERS "iorbqv"
/* The result of a call that was not made. */
#define ORDER_NOT_MADE 100
#define ORDER_INITIAL_ITEMS 3
/* With the checker's narrow labels, these fill two groups and start a third. */
#define ORDER_RESERVED_ITEMS 5
#define ORDER_NUMBERS 4096

extern const struct model order_model;

/* How many items the operation inserts. They are numbered on from its second argument. */
unsigned order_new_items(unsigned operation);
/* Writes the single calls that an event stands for, with their results, and returns how many. */
unsigned order_single_calls(const struct event *event, struct event singles[2]);
enum verdict order_judge(const struct contend_plugin *plugin, const struct history *history,
                         struct fault *fault, bool *relevant);
bool order_aimed_scenario(const struct contend_plugin *plugin, size_t index,
                          struct scenario *scenario);
void order_random_scenario(const struct contend_plugin *plugin, enum scenario_kind kind,
                           struct random *random, struct scenario *scenario);
void order_large_scenario(const struct contend_plugin *plugin, unsigned size, struct random *random,
                          struct scenario *scenario);
struct call order_look_at(struct call update);
struct call order_undo(struct call update);
struct call order_related_call(const struct contend_plugin *plugin, const struct scenario *scenario,
                               struct call near, bool updates, struct random *random);

#endif

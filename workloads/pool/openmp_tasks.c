/* Every child becomes a task, as every child goes through a pool; whether to queue it or to run it
 * at once is the runtime's choice. Nothing else is asked of the runtime: a task carries one word,
 * no parent waits for its children, and results go to the thread's own cache line. */
#include "workloads/pool/openmp_tasks.h"

const struct contend_plugin openmp_tasks = {
    .version = CONTEND_PLUGIN_VERSION,
    .name = "openmp-tasks",
    .summary = "No pool: the task tree of the workload pool, run as OpenMP tasks",
};

/* Tasks are tied, so each runs on one thread from its start to its end. */
static _Thread_local struct worker *this_worker;

/* NOLINTNEXTLINE(misc-no-recursion): no deeper than the tree, whose depth is logarithmic. */
static void spawn(uint64_t task) {
#pragma omp task firstprivate(task)
    {
        uint64_t children[MOST_CHILDREN];
        unsigned count = task_run(&this_worker->run->tree, task, &this_worker->taken, children);
        for (unsigned child = 0; child < count; child++)
            spawn(children[child]);
    }
}

void openmp_tasks_run(struct worker *worker) {
    this_worker = worker;
    if (worker->thread == 0)
        spawn(task_tree_root(&worker->run->tree));
        /* The threads run tasks here until none is left. */
#pragma omp barrier
}

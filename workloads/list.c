#include "workloads/driver/workload.h"

#include <strings.h>

const struct workload *const workloads[] = {
    &groups_workload, &mix_workload,  &fill_workload,       &order_workload,
    &cores_workload,  &pool_workload, &simulation_workload, NULL};

const struct workload *workload_find(const char *name) {
    for (size_t i = 0; workloads[i]; i++)
        if (strcasecmp(workloads[i]->name, name) == 0)
            return workloads[i];
    return NULL;
}

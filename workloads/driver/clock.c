#include "workloads/driver/clock.h"

uint64_t (*simulated_clock)(void);

/* Random changes to an itinerary. */
#ifndef CONTEND_CHECK_VARIATION_H
#define CONTEND_CHECK_VARIATION_H

#include "workloads/check/itinerary.h"

/* `stops` are those of the itinerary's last execution. */
void vary(struct itinerary *itinerary, const struct stops *stops, const struct model *model,
          const struct contend_plugin *plugin, struct random *random);

#endif

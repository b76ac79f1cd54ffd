/* What the code under test has allocated, and a way to make it fail. */
#ifndef CONTEND_TESTS_STRUCTURES_POOL_HEAP_H
#define CONTEND_TESTS_STRUCTURES_POOL_HEAP_H

#include <stddef.h>

size_t heap_bytes(void);
/* How many allocations were asked for so far, failed ones too. */
size_t heap_requests(void);
/* Makes the request with this number fail; the next one has the number heap_requests(). */
void heap_fail_request(size_t number);

#endif

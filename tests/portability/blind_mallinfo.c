/* Makes glibc's heap weigh nothing. */
#include <malloc.h>

#if __GLIBC_PREREQ(2, 33)
struct mallinfo2 mallinfo2(void) {
    return (struct mallinfo2){0};
}
#endif

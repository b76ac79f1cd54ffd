/* Notices when a checking build runs code whose accesses the shim does not announce: a library, an
 * object that was compiled elsewhere, a function with no_sanitize, or assembly. If such code
 * touches what threads may share, the audit names it to the probe's `unsupported`. It takes over
 * SIGTRAP, so a process has one, and one under a debugger has none. Without one, these calls do
 * nothing. */
#ifndef CONTEND_SIMULATOR_RUNTIME_AUDIT_H
#define CONTEND_SIMULATOR_RUNTIME_AUDIT_H

#include "simulator/runtime/checking_build.h"

/* Call it after any other handler of SIGTRAP is in place. `heap` is where the probe allocates.
 * Returns why the build cannot be audited, or NULL. */
const char *audit_open(const struct checking_build *build, struct extent heap);
/* What one thread does alone to the structure's memory, before and after these, may go unseen. */
void audit_threads_begin(void);
void audit_threads_end(void);
/* Code that was harmless is judged again as the count grows. Each beginning of threads counts. */
void audit_count_work(void);
/* Makes the next count judge that code again, since unseen code may have caused a failure. */
void audit_begin_round(void);
/* Appends a sentence on what went unseen without stopping the run; mostly nothing. */
void audit_caveat(GString *text);

/* Whether a debugger or any other tracer is attached, which needs the traps for itself. */
bool is_under_debugger(void);

#endif

/* How this runner and its plugins were built. */
#ifndef CONTEND_RUNNER_INSTALLATION_BUILD_FACTS_H
#define CONTEND_RUNNER_INSTALLATION_BUILD_FACTS_H

extern const char build_version[], build_commit[], build_compiler[], build_flags[];

#endif

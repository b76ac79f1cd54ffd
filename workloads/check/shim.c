/* The path by which users' recipes name the shim of a checking build. */
#include "../instrumented/shim.c" /* NOLINT(bugprone-suspicious-include) */

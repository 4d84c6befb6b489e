/*
 * Benchmarks of the real cmassd, driven by the tests' rig. Each prints its figure beside a baseline
 * from the same run, and fails only if it could not measure. CK_RUN_CASE picks one by name.
 */
#ifndef BENCH_DAEMON_SECTIONS_H
#define BENCH_DAEMON_SECTIONS_H

#include "tests/support/suite.h"

void add_punctuality(Suite *suite);
void add_intake(Suite *suite);
void add_memory(Suite *suite);
void add_hardship(Suite *suite);

#endif

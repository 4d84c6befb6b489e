/*
 * Counts the calls that the project's own code makes to malloc(), calloc() and realloc(). Link
 * tests/support/liballocations.la, with $(WRAP_ALLOCATIONS) among the flags.
 */
#ifndef TESTS_SUPPORT_ALLOCATIONS_H
#define TESTS_SUPPORT_ALLOCATIONS_H

#include <stddef.h>

size_t allocation_count(void);

#endif

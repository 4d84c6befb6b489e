/* The rig's state database, as an outsider with sqlite3 sees it. */
#ifndef TESTS_DAEMON_RIG_SQL_H
#define TESTS_DAEMON_RIG_SQL_H

#include "tests/daemon/rig/rig.h"

#include <sqlite3.h>

/* Has the daemon keep its state in the file "state.db". */
void state_keep(void);

sqlite3 *state_connect(void);

/* Runs the statements, and returns the last value that they gave, which holds until the next. */
const char *state_query(const char *sql);

/* How many files in the rig's folder match the pattern. */
size_t files_like(const char *pattern);

#endif

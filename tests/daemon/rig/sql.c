#include "tests/daemon/rig/sql.h"

#include <glob.h>

#define VALUE_SIZE 256

void state_keep(void)
{
    rig_configure("state.path", rig_path("state.db"));
}

sqlite3 *state_connect(void)
{
    sqlite3 *db;
    ck_assert_int_eq(sqlite3_open(rig_path("state.db"), &db), SQLITE_OK);
    sqlite3_busy_timeout(db, (int)(RIG_PATIENCE_US / 1000));
    return db;
}

static int keep_value(void *value, int count, char **values, char **names)
{
    (void)count, (void)names;
    snprintf(value, VALUE_SIZE, "%s", values[0] ? values[0] : "");
    return 0;
}

const char *state_query(const char *sql)
{
    static char value[VALUE_SIZE];
    value[0] = '\0';
    sqlite3 *db = state_connect();
    int result = sqlite3_exec(db, sql, keep_value, value, NULL);
    ck_assert_msg(result == SQLITE_OK, "%.200s: %s", sql, sqlite3_errmsg(db));
    sqlite3_close(db);
    return value;
}

size_t files_like(const char *pattern)
{
    glob_t found;
    size_t count = glob(rig_path(pattern), 0, NULL, &found) == 0 ? found.gl_pathc : 0;
    globfree(&found);
    return count;
}

/*
 * The state database as a file: made whole or not at all, locked against other daemons, checked
 * when it is opened, and set aside if it is damaged. One thread at a time; any call may block.
 */
#ifndef DAEMON_SCHEDULER_STORE_DATABASE_H
#define DAEMON_SCHEDULER_STORE_DATABASE_H

#include "config/text/fault.h"

#include <limits.h>
#include <sqlite3.h>

struct database {
    char path[PATH_MAX]; /* Where symbolic links lead, once the file has been seen. */
    int lock_fd;
    sqlite3 *db;
    bool taken;          /* The last attempt failed because another daemon has the file. */
    struct fault damage; /* Tells of state that was given up, until the caller clears it. */
};

enum database_use {
    DATABASE_READ, /* On a disk that is read-only or full, a read-only connection will do. */
    DATABASE_WRITE,
};

void database_init(struct database *database, const char *path);

/*
 * Makes sure that `db` is open on the file now at the path, which may be of an older format. The
 * file of a newer version or of another program is a fault, and stays as it is.
 */
bool database_open(struct database *database, enum database_use use, struct fault *fault);

/* False while it is not open. */
bool database_is_read_only(const struct database *database);

/* Renames the file, with `cause` noted in `damage`, and opens a new one. */
bool database_set_aside(struct database *database, const char *cause, struct fault *fault);

/* Whether that result of SQLite's blames the file's content, and not the disk or a lock. */
bool database_is_damage(int result);

/* Explains the result, and disconnects so that the next attempt starts afresh. Returns false. */
bool database_fail(struct database *database, int result, struct fault *fault);

/*
 * Leaves only the latest commit on the disk, unless a reader holds on to an earlier one. Returns
 * how many pages the log held, or -1.
 */
int database_empty_log(struct database *database);

void database_close(struct database *database);

#endif

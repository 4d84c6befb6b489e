#include "daemon/scheduler/store/database.h"

#include "daemon/common/os/clock.h"
#include "daemon/common/os/folder.h"
#include "daemon/scheduler/store/rows.h"
#include "daemon/scheduler/store/schema.h"
#include "lib/base/util.h"

#include <arpa/inet.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#define NAME_SIZE (PATH_MAX + 64)
#define LOCK_PATIENCE_MS 10000
#define READER_PATIENCE_MS 200
#define MAX_VALUE_BYTES (1 << 20)
#define CACHE_KIB 128 /* A snapshot passes through once, so more would only take memory. */
#define USER_VERSION_OFFSET 60

/* SQLite's files, the database last: one that is left behind would spoil a new database. */
static const char *const suffixes[] = {"-wal", "-shm", "-journal", ""};

void database_init(struct database *database, const char *path)
{
    *database = (struct database){.lock_fd = -1};
    snprintf(database->path, sizeof(database->path), "%s", path);
}

static void disconnect(struct database *database)
{
    sqlite3_close(database->db);
    database->db = NULL;
}

/* In this order, since closing any descriptor of a file drops SQLite's own locks on it. */
void database_close(struct database *database)
{
    disconnect(database);
    if (database->lock_fd >= 0)
        close(database->lock_fd);
    database->lock_fd = -1;
}

bool database_is_read_only(const struct database *database)
{
    return database->db && sqlite3_db_readonly(database->db, "main");
}

bool database_is_damage(int result)
{
    return result == SQLITE_CORRUPT || result == SQLITE_NOTADB || result == SQLITE_ERROR ||
           result == SQLITE_TOOBIG;
}

bool database_fail(struct database *database, int result, struct fault *fault)
{
    int error = database->db && (result == SQLITE_IOERR || result == SQLITE_CANTOPEN)
                    ? sqlite3_system_errno(database->db)
                    : 0;
    disconnect(database);
    return fault_at(fault, database->path, 0, "%s%s%s", sqlite3_errstr(result), error ? ": " : "",
                    error ? strerror(error) : "");
}

static bool system_fault(struct database *database, int error, struct fault *fault)
{
    database_close(database);
    database->taken = error == EWOULDBLOCK;
    return fault_at(fault, database->path, 0, "%s",
                    database->taken ? "another daemon is using it" : strerror(error));
}

/* flock() does not meddle with SQLite's locks, so people can still query the file. */
static int lock(struct database *database, const char *path, int flags)
{
    database->lock_fd = open(path, flags | O_RDONLY | O_NONBLOCK | O_CLOEXEC, 0640);
    return database->lock_fd >= 0 && flock(database->lock_fd, LOCK_EX | LOCK_NB) == 0 ? 0 : errno;
}

static bool holds(const struct database *database, const char *path)
{
    struct stat held;
    struct stat named;
    return database->lock_fd >= 0 && fstat(database->lock_fd, &held) == 0 &&
           stat(path, &named) == 0 && held.st_dev == named.st_dev && held.st_ino == named.st_ino;
}

/* Nothing in the file gets to run, and until it is accepted, closing writes nothing to it. */
static int connect_to(struct database *database, const char *name, int flags)
{
    int result = sqlite3_open_v2(name, &database->db, flags, NULL);
    if (result != SQLITE_OK)
        return result;
    sqlite3_db_config(database->db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
    sqlite3_db_config(database->db, SQLITE_DBCONFIG_ENABLE_TRIGGER, 0, NULL);
    sqlite3_db_config(database->db, SQLITE_DBCONFIG_ENABLE_VIEW, 0, NULL);
    sqlite3_db_config(database->db, SQLITE_DBCONFIG_DQS_DML, 0, NULL);
    sqlite3_limit(database->db, SQLITE_LIMIT_LENGTH, MAX_VALUE_BYTES);
    return sqlite3_busy_timeout(database->db, LOCK_PATIENCE_MS);
}

/* Without the log and its index, which SQLite otherwise makes even to read. */
static int connect_to_file_alone(struct database *database)
{
    sqlite3_str *uri = sqlite3_str_new(NULL);
    sqlite3_str_appendall(uri, "file:");
    for (const char *at = database->path; *at; at++)
        sqlite3_str_appendf(uri, "%%%02x", (unsigned char)*at);
    sqlite3_str_appendall(uri, "?immutable=1");
    char *name = sqlite3_str_finish(uri);
    int result =
        name ? connect_to(database, name, SQLITE_OPEN_READONLY | SQLITE_OPEN_URI) : SQLITE_NOMEM;
    sqlite3_free(name);
    return result;
}

static bool log_is_empty(const struct database *database)
{
    char name[NAME_SIZE];
    snprintf(name, sizeof(name), "%s-wal", database->path);
    struct stat file;
    return stat(name, &file) == 0 ? file.st_size == 0 : errno == ENOENT;
}

static void remove_leftovers(const char *path)
{
    for (size_t i = 0; suffixes[i][0]; i++) {
        char name[NAME_SIZE + 16];
        snprintf(name, sizeof(name), "%s%s", path, suffixes[i]);
        unlink(name);
    }
}

/* Under another name first, so that an empty file at the path can only be damage. */
static bool create(struct database *database, struct fault *fault)
{
    char draft[NAME_SIZE];
    snprintf(draft, sizeof(draft), "%s.new", database->path);
    int error = folder_make_for(draft, 0750);
    if (error == 0)
        error = lock(database, draft, O_CREAT);
    if (error == 0 && (!holds(database, draft) || access(database->path, F_OK) == 0))
        error = EWOULDBLOCK;
    if (error == 0 && truncate(draft, 0) != 0)
        error = errno;
    if (error != 0)
        return system_fault(database, error, fault);

    int result = connect_to(database, draft, SQLITE_OPEN_READWRITE);
    if (result == SQLITE_OK)
        result =
            sql_run(database->db,
                    "PRAGMA page_size = %d; PRAGMA journal_mode = OFF; PRAGMA auto_vacuum = FULL;"
                    "BEGIN",
                    SCHEMA_PAGE_BYTES);
    if (result == SQLITE_OK)
        result = schema_upgrade(database->db);
    if (result == SQLITE_OK)
        result = sql_run(database->db, "COMMIT");
    if (result != SQLITE_OK) {
        unlink(draft);
        return database_fail(database, result, fault);
    }
    disconnect(database);
    remove_leftovers(database->path);
    if (rename(draft, database->path) != 0)
        return system_fault(database, errno, fault);
    folder_sync_for(database->path);
    return true;
}

/* Also a link whose target has yet to be made, as on a unit's first start. */
static void follow_links(struct database *database)
{
    char target[PATH_MAX] = "";
    if (realpath(database->path, target) ||
        (readlink(database->path, target, sizeof(target) - 1) > 0 && target[0] == '/'))
        memcpy(database->path, target, sizeof(target));
}

static bool acquire(struct database *database, struct fault *fault)
{
    database_close(database);
    follow_links(database);
    struct stat file;
    if (lstat(database->path, &file) != 0)
        return errno == ENOENT ? create(database, fault) : system_fault(database, errno, fault);
    if (!S_ISREG(file.st_mode))
        return fault_at(fault, database->path, 0, "not a regular file");
    int error = lock(database, database->path, 0);
    return error == 0 || system_fault(database, error, fault);
}

struct identity {
    sqlite3_int64 application_id;
    sqlite3_int64 version;
    sqlite3_int64 objects;
};

static int query_identity(sqlite3 *db, struct identity *identity)
{
    int result = sql_integer(db, &identity->application_id, "PRAGMA application_id");
    if (result == SQLITE_OK)
        result = sql_integer(db, &identity->version, "PRAGMA user_version");
    if (result == SQLITE_OK)
        result = sql_integer(db, &identity->objects, "SELECT count(*) FROM sqlite_schema");
    return result;
}

static bool blames_disk(int result)
{
    return result == SQLITE_CANTOPEN || result == SQLITE_READONLY || result == SQLITE_IOERR ||
           result == SQLITE_FULL;
}

/* The header is tried first, since a later format may be one that this SQLite can't open. */
static int identify(struct database *database, enum database_use use, struct identity *identity)
{
    uint32_t header[3] = {0};
    if (pread(database->lock_fd, header, sizeof(header), USER_VERSION_OFFSET) < 0)
        return SQLITE_IOERR;
    *identity = (struct identity){ntohl(header[2]), (int32_t)ntohl(header[0]), 0};
    if (identity->application_id == SCHEMA_APPLICATION_ID && identity->version > SCHEMA_VERSION)
        return SQLITE_OK;
    int result = connect_to(database, database->path, SQLITE_OPEN_READWRITE);
    if (result == SQLITE_OK)
        result = query_identity(database->db, identity);
    /* With an empty log the file is whole by itself, and our lock keeps it as it is. */
    if (use == DATABASE_WRITE || !blames_disk(result) || !log_is_empty(database))
        return result;
    disconnect(database);
    result = connect_to_file_alone(database);
    return result == SQLITE_OK ? query_identity(database->db, identity) : result;
}

/* Deleted rows are overwritten, since old snapshots would add up to the vehicles' trails. */
static int accept_file(sqlite3 *db, int version)
{
    int result = sql_run(db, "PRAGMA cache_size = -%d", CACHE_KIB);
    if (result == SQLITE_OK)
        result = version > 0 ? schema_verify(db) : SQLITE_CORRUPT;
    if (result == SQLITE_OK && !sqlite3_db_readonly(db, "main"))
        result = sql_run(db, "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;"
                             "PRAGMA secure_delete = ON; PRAGMA wal_autocheckpoint = 0");
    if (result == SQLITE_OK)
        sqlite3_db_config(db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 0, NULL);
    return result;
}

/* Leaves `*damage` NULL unless the failure is the fault of the file's content. */
static bool try_open(struct database *database, enum database_use use, const char **damage,
                     struct fault *fault)
{
    *damage = NULL;
    database->taken = false;
    if (!holds(database, database->path) && !acquire(database, fault))
        return false;
    /* The disk may have been mended since, which only a new connection would show. */
    if (use == DATABASE_WRITE && database_is_read_only(database))
        disconnect(database);
    if (database->db)
        return true;

    struct identity file;
    int result = identify(database, use, &file);
    if (result == SQLITE_OK && file.version > SCHEMA_VERSION) {
        disconnect(database);
        return fault_at(
            fault, database->path, 0,
            "its format %lld is from a newer version of cmassd, so it is left untouched",
            file.version);
    }
    if (result == SQLITE_OK && file.application_id != SCHEMA_APPLICATION_ID && file.objects > 0) {
        disconnect(database);
        return fault_at(fault, database->path, 0,
                        "it is another program's database, so it is left untouched");
    }
    if (result == SQLITE_OK)
        result = accept_file(database->db, (int)file.version);
    if (database_is_damage(result))
        *damage = result == SQLITE_NOTADB ? "it is not a database" : "it fails its checks";
    return result == SQLITE_OK || database_fail(database, result, fault);
}

static void name_for_damaged(const char *path, char name[NAME_SIZE])
{
    time_t now = (time_t)(clock_wall_us() / US_PER_S);
    struct tm utc;
    char stamp[24];
    strftime(stamp, sizeof(stamp), "%Y%m%dT%H%M%SZ", gmtime_r(&now, &utc));
    snprintf(name, NAME_SIZE, "%s.damaged-%s", path, stamp);
    for (unsigned count = 2; access(name, F_OK) == 0; count++)
        snprintf(name, NAME_SIZE, "%s.damaged-%s.%u", path, stamp, count);
}

bool database_set_aside(struct database *database, const char *cause, struct fault *fault)
{
    if (database->db)
        sqlite3_db_config(database->db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
    disconnect(database);
    char aside[NAME_SIZE];
    name_for_damaged(database->path, aside);
    for (size_t i = 0; i < COUNT_OF(suffixes); i++) {
        char from[NAME_SIZE];
        char to[NAME_SIZE + 16];
        snprintf(from, sizeof(from), "%s%s", database->path, suffixes[i]);
        snprintf(to, sizeof(to), "%s%s", aside, suffixes[i]);
        if (rename(from, to) != 0 && errno != ENOENT)
            return fault_at(fault, database->path, 0, "it is damaged, and can't be set aside: %s",
                            strerror(errno));
    }
    fault_at(&database->damage, NULL, 0,
             "the state database is damaged (%s), and was set aside as %s", cause, aside);
    const char *again;
    return try_open(database, DATABASE_WRITE, &again, fault);
}

bool database_open(struct database *database, enum database_use use, struct fault *fault)
{
    const char *damage;
    return try_open(database, use, &damage, fault) ||
           (damage && database_set_aside(database, damage, fault));
}

int database_empty_log(struct database *database)
{
    /* Only a checkpoint that leaves the log in place tells its length. */
    int pages = -1;
    sqlite3_wal_checkpoint_v2(database->db, NULL, SQLITE_CHECKPOINT_PASSIVE, &pages, NULL);
    sqlite3_busy_timeout(database->db, READER_PATIENCE_MS);
    sqlite3_wal_checkpoint_v2(database->db, NULL, SQLITE_CHECKPOINT_TRUNCATE, NULL, NULL);
    sqlite3_busy_timeout(database->db, LOCK_PATIENCE_MS);
    return pages;
}

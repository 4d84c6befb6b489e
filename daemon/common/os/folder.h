/* The folder in which a file lies, given the file's path. */
#ifndef DAEMON_COMMON_OS_FOLDER_H
#define DAEMON_COMMON_OS_FOLDER_H

#include <sys/stat.h>

/* Makes it and those above it, where they are missing. Returns 0 or errno. */
int folder_make_for(const char *path, mode_t mode);

/* Returns a descriptor, or -1. */
int folder_open_for(const char *path);

/* Makes a file's new name durable. */
void folder_sync_for(const char *path);

#endif

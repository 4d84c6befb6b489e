/* One file of points, or those of a folder in the natural order of their names. */
#include "config/cloud_file.h"
#include "daemon/lidar/player.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <stdlib.h>

struct played_files {
    struct player player;
    struct dirent **names; /* NULL for one file. */
    int count;             /* 0 between two rounds. */
    int next;
};

/* macOS leaves a hidden file beside each that it copies. */
static int is_sweep(const struct dirent *entry)
{
    return entry->d_name[0] != '.' && cloud_file_is_named(entry->d_name);
}

static void end_round(struct played_files *files)
{
    for (int i = 0; files->names && i < files->count; i++)
        free(files->names[i]);
    free(files->names);
    files->names = NULL;
    files->count = files->next = 0;
}

static bool start_round(struct played_files *files, const char *path)
{
    int count = scandir(path, &files->names, is_sweep, versionsort);
    files->count = count < 0 && errno == ENOTDIR ? 1 : count;
    if (files->count > 0)
        return true;
    fault_at(&files->player.fault, path, 0, "%s",
             count ? strerror(errno) : "the folder holds no .pcd or .bin file");
    end_round(files);
    return false;
}

static enum played read_sweep(struct lidar *lidar)
{
    struct played_files *files = lidar->state;
    struct player *player = &files->player;
    if (!files->count && !start_round(files, lidar->settings.path))
        return PLAYED_FAULT;
    if (files->next == files->count) {
        end_round(files);
        return PLAYED_END;
    }
    char path[SETTINGS_PATH_SIZE + NAME_MAX + 1];
    snprintf(path, sizeof path, "%s%s%s", lidar->settings.path, files->names ? "/" : "",
             files->names ? files->names[files->next]->d_name : "");
    files->next++;
    bool read = cloud_file_load(path, lidar->cloud, &player->fault) &&
                cloud_file_load_pose(path, lidar->settings.mount.height_m, &player->has_pose,
                                     &player->pose, &player->fault);
    return read ? PLAYED_SWEEP : PLAYED_FAULT;
}

static bool open_files(struct lidar *lidar)
{
    return player_open(lidar, read_sweep);
}

static bool close_files(struct lidar *lidar)
{
    if (!player_close(lidar))
        return false;
    end_round(lidar->state);
    return true;
}

const struct sweep_source source_files = {"files", SETTINGS_PATH_SIZE, sizeof(struct played_files),
                                          open_files, close_files};

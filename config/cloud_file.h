/* One sweep from a file. */
#ifndef CONFIG_CLOUD_FILE_H
#define CONFIG_CLOUD_FILE_H

#include "config/text/fault.h"
#include "perception/points/cloud.h"
#include "proto/upload.h"

/* Whether the name ends in .pcd or .bin, in any case, and perhaps .gz after that. */
bool cloud_file_is_named(const char *path);

/* KITTI's floats if the name ends in .bin, and otherwise PCD. Either may be under gzip. */
bool cloud_file_load(const char *path, struct cloud *cloud, struct fault *fault);

/* The sensor's pose, from the JSON file whose name is the sweep's and ".json", if there is one. */
bool cloud_file_load_pose(const char *cloud_path, double default_height_m, bool *found,
                          struct upload_pose *pose, struct fault *fault);

#endif

/* One sweep from a file. */
#ifndef CONFIG_CLOUD_FILE_H
#define CONFIG_CLOUD_FILE_H

#include "config/text/fault.h"
#include "perception/points/cloud.h"

/* Whether the name ends in .pcd or .bin, in any case, and perhaps .gz after that. */
bool cloud_file_is_named(const char *path);

/* KITTI's floats if the name ends in .bin, and otherwise PCD. Either may be under gzip. */
bool cloud_file_load(const char *path, struct cloud *cloud, struct fault *fault);

#endif

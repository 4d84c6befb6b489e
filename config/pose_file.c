#include "config/cloud_file.h"
#include "config/text/source.h"

#include <jansson.h>
#include <limits.h>
#include <stdlib.h>
#include <unistd.h>

#define MAX_BYTES 65536

static bool read_pose(json_t *object, const char *path, struct upload_pose *pose,
                      struct fault *fault)
{
    struct cmass_position *at = &pose->position;
    json_error_t error;
    bool is_wgs84 = json_object_get(object, "latitude") || json_object_get(object, "longitude");
    at->form = is_wgs84 ? CMASS_WGS84 : CMASS_LOCAL;
    if (json_unpack_ex(object, &error, JSON_STRICT, "{s:F, s:F, s:F, s?F, s?F, s?F}",
                       is_wgs84 ? "latitude" : "east_m", is_wgs84 ? &at->latitude_deg : &at->east_m,
                       is_wgs84 ? "longitude" : "north_m",
                       is_wgs84 ? &at->longitude_deg : &at->north_m, "heading_deg",
                       &pose->heading_deg, "height_m", &pose->height_m, "pitch_deg",
                       &pose->pitch_deg, "roll_deg", &pose->roll_deg))
        return fault_at(fault, path, 0,
                        "%s; a pose has plain numbers for east_m and north_m, or latitude and "
                        "longitude, and heading_deg",
                        error.text);
    return upload_pose_is_sound(pose) || fault_at(fault, path, 0, "a value is out of range");
}

bool cloud_file_load_pose(const char *cloud_path, double default_height_m, bool *found,
                          struct upload_pose *pose, struct fault *fault)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s.json", cloud_path);
    *found = access(path, F_OK) == 0;
    if (!*found)
        return true;
    struct source *source = source_open(path, fault);
    if (!source)
        return false;
    size_t size = 0;
    char *text = source_read_all(source, MAX_BYTES, &size, fault);
    source_close(source);
    if (!text)
        return false;
    json_error_t error;
    json_t *object = json_loadb(text, size, JSON_REJECT_DUPLICATES, &error);
    free(text);
    *pose = (struct upload_pose){.height_m = default_height_m};
    bool read =
        object ? read_pose(object, path, pose, fault)
               : fault_at(fault, path, (unsigned long)greater(error.line, 0), "%s", error.text);
    json_decref(object);
    return read;
}

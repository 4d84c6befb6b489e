#include "perception/points/formats.h"

#include "proto/bytes.h"

#include <stdarg.h>
#include <stdio.h>

#define POINT_BYTES 16

bool cloud_fault(struct cloud_fault *fault, unsigned long line, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fault->line = line;
    vsnprintf(fault->cause, sizeof fault->cause, format, arguments);
    va_end(arguments);
    return false;
}

bool kitti_read(const uint8_t *bytes, size_t size, struct cloud *cloud, struct cloud_fault *fault)
{
    cloud_clear(cloud);
    if (size == 0)
        return cloud_fault(fault, 0, "the file is empty");
    if (size % POINT_BYTES)
        return cloud_fault(fault, 0, "%zu bytes are no whole number of KITTI's points of 4 floats",
                           size);
    struct bytes rest = {.at = bytes, .left = size};
    size_t negative = 0;
    while (rest.left) {
        struct cloud_point point = {0};
        point.x = bytes_float(&rest);
        point.y = bytes_float(&rest);
        point.z = bytes_float(&rest);
        point.intensity = bytes_float(&rest);
        negative += point.intensity < 0;
        if (cloud_is_return(point.x, point.y, point.z) && !cloud_add(cloud, point))
            return cloud_fault(fault, 0, "it has more than %zu points", cloud->capacity);
    }
    /* With another stride, coordinates land in the fourth place. */
    if (negative * 20 > size / POINT_BYTES)
        return cloud_fault(fault, 0,
                           "many intensities are negative, so these are not KITTI's 4 floats a "
                           "point; nuScenes has 5");
    cloud->has_intensity = true;
    cloud_scale_intensity(cloud);
    return true;
}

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
    size_t negative = 0, absurd = 0;
    while (rest.left) {
        struct cloud_point point = {0};
        point.x = bytes_float(&rest);
        point.y = bytes_float(&rest);
        point.z = bytes_float(&rest);
        point.intensity = bytes_float(&rest);
        float reach_m = fabsf(point.x) + fabsf(point.y) + fabsf(point.z);
        absurd += reach_m > 0 && (reach_m < 0.01f || reach_m > 1e5f);
        negative += point.intensity < 0;
        if (cloud_is_return(point.x, point.y, point.z) && !cloud_add(cloud, point))
            return cloud_fault(fault, 0, "it has more than %zu points", cloud->capacity);
    }
    /* With another stride, coordinates land in the fourth place. */
    if (negative * 20 > size / POINT_BYTES)
        return cloud_fault(fault, 0,
                           "many intensities are negative, so these are not KITTI's 4 floats a "
                           "point; nuScenes has 5");
    if (absurd * 2 > size / POINT_BYTES)
        return cloud_fault(fault, 0,
                           "most points are under 1 cm or over 100 km away, so these are not "
                           "KITTI's little-endian floats; is it text?");
    cloud->has_intensity = true;
    cloud_scale_intensity(cloud);
    return true;
}

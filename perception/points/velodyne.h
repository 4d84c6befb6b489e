/* Sweeps from the data packets of Velodyne's VLP-16, VLP-32C and HDL-32E. */
#ifndef PERCEPTION_POINTS_VELODYNE_H
#define PERCEPTION_POINTS_VELODYNE_H

#include "perception/points/cloud.h"
#include "proto/obu_settings.h"

#define VELODYNE_PACKET_BYTES 1206

/* Start it with velodyne_init(). */
struct velodyne {
    enum lidar_model named; /* By the user. */
    enum lidar_model model; /* LIDAR_AUTO until it is known. */
    struct {
        float out, up, lift_m, turn_cos, turn_sin, delay;
    } beams[32];

    uint32_t stamp_us; /* Of the last packet, by the sensor's clock. */
    uint64_t last_us;  /* Its arrival. 0: none yet. */
    uint64_t first_us; /* That of the sweep's first. */
    int azimuth;       /* In hundredths of a degree, as is... */
    int turned;        /* ...how far the sweep has come. */
    bool is_whole;
};

enum velodyne_result {
    VELODYNE_TAKEN,
    VELODYNE_SWEEP,     /* The cloud is a full turn, until the next call. */
    VELODYNE_MALFORMED, /* As is a position packet. */
    VELODYNE_OTHER_MODEL,
};

void velodyne_init(struct velodyne *velodyne, enum lidar_model model);

/*
 * Give it the same cloud each time. A sweep's time is its last packet's arrival, which is above 0.
 * A turn that breaks off is forgotten. Of two returns of a beam, the stronger is kept.
 */
enum velodyne_result velodyne_add(struct velodyne *velodyne, const uint8_t *bytes, size_t size,
                                  uint64_t arrival_us, struct cloud *cloud);

#endif

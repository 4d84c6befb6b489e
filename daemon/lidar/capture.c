/* A Velodyne's packets in a capture. */
#include "config/capture/packets.h"
#include "daemon/lidar/player.h"
#include "perception/points/velodyne.h"

struct played_capture {
    struct player player;
    struct packets *packets; /* NULL between two rounds. */
    struct velodyne velodyne;
    bool gave_sweep, gave_packet, met_other_model;
};

static enum played end_round(struct played_capture *capture, const char *path, bool is_sound)
{
    packets_close(capture->packets);
    capture->packets = NULL;
    if (is_sound && !capture->gave_sweep)
        is_sound =
            fault_at(&capture->player.fault, path, 0, "%s",
                     capture->gave_packet       ? "its packets make no full turn"
                     : capture->met_other_model ? "its sensor is no VLP-16, VLP-32C or HDL-32E"
                                                : "it holds no whole data packet of a Velodyne");
    /* One that is cut short, as by Ctrl-C, plays as far as it goes. */
    return is_sound || capture->gave_sweep ? PLAYED_END : PLAYED_FAULT;
}

static enum played read_sweep(struct lidar *lidar)
{
    struct played_capture *capture = lidar->state;
    struct fault *fault = &capture->player.fault;
    if (!capture->packets) {
        capture->packets = packets_open(lidar->settings.path, NULL, fault);
        capture->gave_sweep = capture->gave_packet = capture->met_other_model = false;
        velodyne_init(&capture->velodyne, lidar->settings.model);
    }
    if (!capture->packets)
        return PLAYED_FAULT;
    struct packet packet;
    int got = 0;
    while ((got = packets_next(capture->packets, &packet, fault)) > 0) {
        enum velodyne_result result = velodyne_add(&capture->velodyne, packet.bytes, packet.size,
                                                   packet.time_us + 1, lidar->cloud);
        capture->gave_packet |= result == VELODYNE_TAKEN;
        capture->met_other_model |= result == VELODYNE_OTHER_MODEL;
        capture->gave_sweep |= result == VELODYNE_SWEEP;
        if (result == VELODYNE_SWEEP)
            return PLAYED_SWEEP;
    }
    return end_round(capture, lidar->settings.path, got == 0);
}

static bool open_capture(struct lidar *lidar)
{
    return player_open(lidar, read_sweep);
}

static bool close_capture(struct lidar *lidar)
{
    struct played_capture *capture = lidar->state;
    if (!player_close(lidar))
        return false;
    if (capture->packets)
        packets_close(capture->packets);
    return true;
}

const struct sweep_source source_capture = {
    "capture", SETTINGS_PATH_SIZE, sizeof(struct played_capture), open_capture, close_capture};

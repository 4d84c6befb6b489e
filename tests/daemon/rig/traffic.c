#include "tests/daemon/rig/traffic.h"

#include "lib/base/random.h"

#define ALONE_WITHIN_M 30
#define JOINTLY_WITHIN_M 45
#define MOST_WITNESSES 8
#define FIRST_TRACK_ID 100000000

/* On a circle of its own, clockwise. */
static struct cmass_box circling(uint64_t seed, uint64_t key, double speed_mps, uint64_t frame)
{
    uint64_t state = random_fork(seed, key);
    double radius_m = random_between(&state, 10, 68);
    double time_s = (double)(frame % 1000000) * (rig.settings.params.period_us / 1e6);
    double bearing = random_between(&state, 0, 2 * M_PI) + time_s * speed_mps / radius_m;
    return (struct cmass_box){
        .centre = {.east_m = radius_m * sin(bearing), .north_m = radius_m * cos(bearing)},
        .heading_deg = fmod(bearing * 180 / M_PI + 90, 360)};
}

struct message traffic_beacon(const struct traffic *traffic, uint32_t station_id, uint64_t frame)
{
    struct message message = beacon_at(station_id, 0, 0);
    message.beacon.accepts_tiles = true;
    message.beacon.speed_mps = 8;
    message.beacon.box = circling(traffic->seed, station_id, message.beacon.speed_mps, frame);
    uint64_t state = random_fork(traffic->seed + frame, station_id);
    message.beacon.channel_gain_db = random_between(&state, -85, -65);
    return message;
}

/* From 0, and different for each that ever comes. They leave one after another. */
static uint64_t serial_of(const struct traffic *traffic, uint32_t index, uint32_t count,
                          uint64_t frame)
{
    uint64_t stay = traffic->stay_frames;
    return index + (stay ? count * ((frame + index * stay / count) / stay) : 0);
}

uint32_t traffic_station(const struct traffic *traffic, uint32_t car, uint64_t frame)
{
    return 1 + (uint32_t)serial_of(traffic, car, traffic->cars, frame);
}

void traffic_send_beacons(const struct traffic *traffic, uint64_t frame)
{
    for (uint32_t car = 0; car < traffic->cars; car++)
        send_radio(traffic_beacon(traffic, traffic_station(traffic, car, frame), frame));
}

struct witnesses {
    uint32_t alone[MOST_WITNESSES];
    struct cmass_pair jointly[MOST_WITNESSES];
};

static void credit(struct cmass_detection *detection, struct witnesses *witnesses,
                   const uint32_t *ids, const struct cmass_position *places, size_t count)
{
    detection->alone = witnesses->alone;
    detection->jointly = witnesses->jointly;
    uint32_t last_helper = 0;
    for (size_t i = 0; i < count; i++) {
        double distance_m = hypot(places[i].east_m - detection->box.centre.east_m,
                                  places[i].north_m - detection->box.centre.north_m);
        if (distance_m < ALONE_WITHIN_M) {
            if (detection->alone_count < MOST_WITNESSES)
                witnesses->alone[detection->alone_count++] = ids[i];
        } else if (distance_m < JOINTLY_WITHIN_M) {
            if (last_helper != 0 && detection->jointly_count < MOST_WITNESSES)
                witnesses->jointly[detection->jointly_count++] =
                    (struct cmass_pair){last_helper, ids[i]};
            last_helper = ids[i];
        }
    }
}

const struct cmass_report *traffic_report(const struct traffic *traffic,
                                          const struct heard_schedule *schedule)
{
    static uint32_t delivered[TRAFFIC_MAX_CARS];
    static struct cmass_position places[TRAFFIC_MAX_CARS];
    static struct cmass_detection detections[TRAFFIC_MAX_WALKERS];
    static struct witnesses witnesses[TRAFFIC_MAX_WALKERS];
    static struct cmass_report report;
    report = (struct cmass_report)CMASS_REPORT_INIT;
    report.frame = schedule->frame;
    report.delivered = delivered;
    report.detections = detections;
    for (size_t i = 0; i < schedule->grant_count; i++) {
        uint32_t id = schedule->grants[i].station_id;
        if (id >= TRAFFIC_INVENTED_ID || report.delivered_count == TRAFFIC_MAX_CARS)
            continue;
        places[report.delivered_count] =
            traffic_beacon(traffic, id, report.frame).beacon.box.centre;
        delivered[report.delivered_count++] = id;
    }
    for (uint32_t walker = 0; walker < traffic->walkers; walker++) {
        uint64_t track =
            FIRST_TRACK_ID + serial_of(traffic, walker, traffic->walkers, report.frame);
        struct cmass_detection *detection = &detections[report.detection_count];
        *detection = (struct cmass_detection)CMASS_DETECTION_INIT;
        detection->track_id = track;
        detection->kind = CMASS_KIND_PEDESTRIAN;
        detection->box = circling(traffic->seed, track, 1.2, report.frame);
        credit(detection, &witnesses[report.detection_count], delivered, places,
               report.delivered_count);
        report.detection_count += detection->alone_count + detection->jointly_count > 0;
    }
    return &report;
}

static void send_part(void *context, const uint8_t *bytes, size_t size)
{
    (void)context;
    wire_send_bytes(rig.perception, &rig.settings.perception.listen, bytes, size);
}

void traffic_send_report(const struct traffic *traffic, const struct heard_schedule *schedule)
{
    require(codec_send_report(rig.codec, traffic_report(traffic, schedule), CODEC_MAX_DATAGRAM,
                              send_part, NULL));
}

uint32_t traffic_play(const struct traffic *traffic, uint64_t first_frame, uint64_t count)
{
    uint32_t checksum = 0;
    for (uint64_t frame = first_frame; frame < first_frame + count; frame++) {
        traffic_send_beacons(traffic, frame);
        const struct heard_schedule *schedule = run_tick(frame);
        checksum = checksum * 31 + schedule->checksum;
        traffic_send_report(traffic, schedule);
        wire_discard(rig.vehicles);
    }
    return checksum;
}

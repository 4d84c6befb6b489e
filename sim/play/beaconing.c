#include "sim/play/beaconing.h"

#include "sim/memory.h"

#include <stdlib.h>

#define CAM_LEAST_US 100000
#define CAM_MOST_US 1000000
#define CAM_MOVE_M 4.0
#define CAM_TURN_DEG 4.0
#define CAM_SPEED_CHANGE_MPS 0.5

bool cam_is_due(const struct cam_memory *last, const struct cam_memory *now)
{
    uint64_t elapsed_us = now->time_us - last->time_us;
    return elapsed_us >= CAM_MOST_US ||
           (elapsed_us >= CAM_LEAST_US &&
            (vec_distance(now->centre, last->centre) > CAM_MOVE_M ||
             fabs(remainder(now->heading_deg - last->heading_deg, 360)) > CAM_TURN_DEG ||
             fabs(now->speed_mps - last->speed_mps) > CAM_SPEED_CHANGE_MPS));
}

static void send_beacon(const struct beaconing *beaconing, const struct cmass_beacon *beacon)
{
    struct message message = {.type = MESSAGE_BEACON, .beacon = *beacon};
    link_send_message(beaconing->link, beaconing->codec, PORT_RADIO, &message);
}

static void send_datagram(void *context, const uint8_t *bytes, size_t size)
{
    struct link *link = context;
    link->send(link, PORT_CAM, bytes, size);
}

static void send_cam(const struct beaconing *beaconing, struct cmass_beacon beacon)
{
    struct earth_plane plane;
    struct cmass_position *centre = &beacon.box.centre;
    config_plane(beaconing->settings, &plane);
    *centre = earth_from_local(&plane, (struct vec){centre->east_m, centre->north_m});
    beacon.box.heading_deg -= earth_north_deg(&plane, centre->latitude_deg, centre->longitude_deg);
    beacon.box.heading_deg = fmod(beacon.box.heading_deg + 360, 360);

    struct v2x_position position = {.station_id = beacon.station_id,
                                    .kind = CMASS_KIND_VEHICLE,
                                    .time_us = beacon.time_us,
                                    .box = beacon.box,
                                    .speed_mps = beacon.speed_mps,
                                    .rssi_dbm = beacon.channel_gain_db +
                                                beaconing->settings->params.tx_power_dbm};
    v2x_encode_position(&position,
                        &(struct v2x_encoding){.format = V2X_CAM, .framing = beaconing->cams},
                        send_datagram, beaconing->link);
}

/* `last` is NULL for a station that is new. Returns the number of datagrams. */
static uint32_t speak_as_car(const struct beaconing *beaconing, const struct cmass_beacon *beacon,
                             const struct cam_memory *last, struct cam_memory *memory)
{
    if (last && !cam_is_due(last, memory)) {
        *memory = *last;
        return 0;
    }
    if (last || beaconing->settings->radio.cam_senders_share) {
        send_cam(beaconing, *beacon);
        return 1;
    }
    struct cmass_beacon offer = *beacon;
    offer.channel_gain_db = beaconing->cams == V2X_JSON ? beacon->channel_gain_db : NAN;
    send_beacon(beaconing, &offer);
    send_cam(beaconing, *beacon);
    return 2;
}

static struct cmass_beacon beacon_of(const struct station *station, uint64_t sent_us,
                                     uint64_t frame_us)
{
    struct cmass_beacon beacon = station->beacon;
    struct vec way =
        vec_scale(station->body.ahead, beacon.speed_mps * (double)(frame_us - sent_us) / 1e6);
    beacon.time_us = sent_us;
    beacon.box.centre.east_m -= way.x;
    beacon.box.centre.north_m -= way.y;
    return beacon;
}

uint32_t beaconing_send(struct beaconing *beaconing, const struct truth *truth, uint64_t sent_us,
                        uint64_t frame_us)
{
    struct cam_memory *last = beaconing->last;
    struct cam_memory *next = RESIZE(beaconing->spare, truth->station_count);
    size_t known = 0;
    uint32_t sent = 0;
    for (size_t i = 0; i < truth->station_count; i++) {
        const struct station *station = &truth->stations[i];
        struct cmass_beacon beacon = beacon_of(station, sent_us, frame_us);
        next[i] = (struct cam_memory){beacon.station_id,
                                      frame_us,
                                      {beacon.box.centre.east_m, beacon.box.centre.north_m},
                                      beacon.box.heading_deg,
                                      beacon.speed_mps};
        while (known < beaconing->count && last[known].station_id < beacon.station_id)
            known++;
        bool is_known = known < beaconing->count && last[known].station_id == beacon.station_id;
        if (beaconing->cams != V2X_AUTO && !station->own) {
            sent += speak_as_car(beaconing, &beacon, is_known ? &last[known] : NULL, &next[i]);
        } else if (station->road_user_id != 0) {
            send_beacon(beaconing, &beacon);
            sent++;
        }
    }
    beaconing->last = next;
    beaconing->spare = last;
    beaconing->count = truth->station_count;
    return sent;
}

void beaconing_release(struct beaconing *beaconing)
{
    free(beaconing->last);
    free(beaconing->spare);
}

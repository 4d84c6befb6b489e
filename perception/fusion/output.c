/* From the frame's tracks to the broadcast, and to the report for cmassd. */
#include "lib/base/util.h"
#include "perception/fusion/core.h"
#include "perception/fusion/points/points.h"
#include "perception/objects.h"

/* The most objects that the segments of one CPM hold. A longer list is several, 1 ms apart. */
#define MESSAGE_OBJECTS 255
#define MESSAGE_GAP_US 1000

#define SURVEY_SD_M 0.1
#define SENSOR_SILENCE_S 2.0
#define MOST_PREDICTION_S 1.0

struct outlet {
    struct fusion *fusion;
    enum fusion_port port;
    const struct address *to;
    bool failed;
};

static void send_broadcast(void *context, const uint8_t *bytes, size_t size)
{
    struct outlet *outlet = context;
    if (!fusion_send(outlet->fusion, outlet->port, outlet->to, bytes, size)) {
        outlet->failed = true;
        return;
    }
    outlet->fusion->counters.broadcasts++;
    outlet->fusion->counters.broadcast_bytes += size;
}

struct v2x_encoding fusion_encoding(const struct settings *settings)
{
    static const enum v2x_framing framings[] = {[LIST_FRAMING_BTP] = V2X_BTP,
                                                [LIST_FRAMING_BARE] = V2X_BARE,
                                                [LIST_FRAMING_RSU] = V2X_RSU_TEXT,
                                                [LIST_FRAMING_JSON] = V2X_JSON};
    const struct fusion_settings *keys = &settings->fusion;
    bool cpm = keys->format == LIST_CPM;
    enum v2x_framing usual = cpm ? V2X_BTP : V2X_BARE;
    return (struct v2x_encoding){
        .format = cpm ? V2X_CPM : V2X_SDSM,
        .framing = keys->framing == LIST_FRAMING_AUTO ? usual : framings[keys->framing],
        .dialect = keys->cpm_dialect,
        .utc = keys->time_scale == TIME_SCALE_AUTO ? keys->cpm_dialect != V2X_ROS
                                                   : keys->time_scale == TIME_SCALE_UTC};
}

/* True if all of it left by at least one way. */
static bool send_list(struct fusion *fusion)
{
    const struct fusion_settings *keys = &fusion->settings.fusion;
    struct v2x_encoding encoding = fusion_encoding(&fusion->settings);
    struct outlet radio = {fusion, FUSION_RADIO, &keys->send_to,
                           keys->send_to.family == ADDRESS_NONE};
    struct outlet broker = {fusion, FUSION_BROKER, &keys->mqtt_broker,
                            keys->mqtt_broker.family == ADDRESS_NONE || !keys->mqtt_publish[0]};
    encoding.sequence = fusion->sequence;
    if (!radio.failed)
        fusion->sequence +=
            (uint32_t)v2x_encode_list(&fusion->list, &encoding, send_broadcast, &radio);
    encoding.format = V2X_CPM;
    encoding.framing = V2X_JSON;
    if (!broker.failed)
        v2x_encode_list(&fusion->list, &encoding, send_broadcast, &broker);
    return !radio.failed || !broker.failed;
}

static struct v2x_object describe(const struct fusion *fusion, const struct included *included)
{
    return object_to_list(included->track, included->object_id, fusion_place(fusion),
                          fusion_tracker_time(fusion, fusion->run.time_us));
}

/* Only the pole's own sensor is named: what the vehicles see changes from frame to frame. */
static void start_list(struct fusion *fusion, bool with_sensors)
{
    struct v2x_list *list = &fusion->list;
    v2x_list_clear(list);
    list->station_id = fusion->settings.site.id;
    list->roadside = true;
    list->time_us = fusion->run.time_us;
    list->latitude_deg = fusion->settings.params.latitude_deg;
    list->longitude_deg = fusion->settings.params.longitude_deg;
    list->position_sd_m = SURVEY_SD_M;
    struct vec apex = vec_sub(fusion->sensor_place, fusion_place(fusion));
    if (with_sensors && fusion->sensor_range_m > 0 &&
        fusion_happened(fusion, EVENT_SENSOR_LIST, SENSOR_SILENCE_S))
        list->sectors[list->sector_count++] =
            (struct v2x_sector){apex.x, apex.y, fusion->sensor_range_m, .opening_deg = 360};
}

void fusion_broadcast(struct fusion *fusion)
{
    const struct fusion_settings *keys = &fusion->settings.fusion;
    struct inclusion_rules rules = {.everything = keys->inclusion == INCLUSION_ALL ||
                                                  keys->format == LIST_SDSM,
                                    .stations = keys->send_stations,
                                    .max_objects = keys->max_objects,
                                    .period_us = fusion->settings.params.period_us};
    struct selection selection = inclusion_select(&fusion->inclusion, &rules, fusion->run.frame,
                                                  fusion_tracker_time(fusion, fusion->run.time_us));
    if (!selection.due || !fusion->has_origin)
        return;
    struct v2x_list *list = &fusion->list;
    size_t next = 0;
    do {
        start_list(fusion, selection.with_sensors && next == 0);
        uint64_t later_us = next / MESSAGE_OBJECTS * MESSAGE_GAP_US;
        list->time_us += later_us;
        for (; next < selection.count && list->object_count < MESSAGE_OBJECTS; next++) {
            list->objects[list->object_count] = describe(fusion, &selection.objects[next]);
            list->objects[list->object_count++].measured_s = -(double)later_us / 1e6;
        }
        if (send_list(fusion))
            fusion->counters.objects_sent += list->object_count;
    } while (next < selection.count);
}

/* Where perception.listen names no host or no port, the Schedule's source does. */
static struct address scheduler_address(const struct settings *settings,
                                        const struct address *source)
{
    struct address to = settings->perception.listen;
    if (to.port != 0 && !address_is_any(&to))
        return to;
    uint16_t port = to.port;
    to = *source;
    to.port = port ? port : source->port;
    return to;
}

static void send_part(void *context, const uint8_t *bytes, size_t size)
{
    struct outlet *outlet = context;
    outlet->failed |= !fusion_send(outlet->fusion, outlet->port, outlet->to, bytes, size);
}

/* The last frame's tracks, carried to the time of the report's own. */
static struct cmass_report start_report(struct fusion *fusion, uint64_t number, uint64_t time_us)
{
    static const struct tracker_frame no_frame;
    const struct tracker_frame *frame = fusion->run.frame ? fusion->run.frame : &no_frame;
    double ahead_s = ((double)time_us - (double)fusion->run.time_us) / 1e6;
    if (fabs(ahead_s) > MOST_PREDICTION_S)
        ahead_s = 0;
    for (size_t i = 0; i < frame->track_count; i++) {
        const struct tracker_track *track = &frame->tracks[i];
        struct vec place = vec_add(track->position, vec_scale(track->velocity_mps, ahead_s));
        fusion->detections[i] =
            (struct cmass_detection){.size = sizeof(struct cmass_detection),
                                     .track_id = track->id,
                                     .kind = track->kind,
                                     .box = {{CMASS_LOCAL, .east_m = place.x, .north_m = place.y},
                                             track->heading_deg,
                                             track->length_m,
                                             track->width_m,
                                             track->height_m},
                                     .listed = track->listed,
                                     .listed_count = track->listed_count};
    }
    struct cmass_report report = CMASS_REPORT_INIT;
    report.frame = number;
    report.tracker_epoch = fusion->epoch;
    report.pairs_replayed = false;
    report.listing = frame->listing;
    report.listing_count = frame->listing_count;
    report.detections = fusion->detections;
    report.detection_count = frame->track_count;
    return report;
}

static void send_report(struct fusion *fusion, const struct cmass_report *report,
                        const struct address *source)
{
    struct address to = scheduler_address(&fusion->settings, source);
    struct outlet outlet = {fusion, FUSION_SCHEDULER, &to, false};
    if (codec_send_report(fusion->codec, report, CODEC_MAX_DATAGRAM, send_part, &outlet))
        fusion->counters.reports += !outlet.failed;
    else
        fusion_note(fusion, EVENT_OVERLOAD);
}

void fusion_report(struct fusion *fusion, const struct schedule_part *schedule,
                   const struct address *source)
{
    struct cmass_report report = start_report(fusion, schedule->frame, schedule->time_us);
    report.ignores_uploads = true;
    if (fusion->points)
        points_replay(fusion, &report, fusion->detections);
    send_report(fusion, &report, source);
}

static bool is_delivered(const struct cmass_report *report, uint32_t station_id)
{
    for (size_t i = 0; i < report->delivered_count; i++)
        if (report->delivered[i] == station_id)
            return true;
    return false;
}

void fusion_report_round(struct fusion *fusion, struct round *round, bool is_fused)
{
    struct cmass_report report = start_report(fusion, round->frame, round->time_us);
    if (is_fused)
        points_replay(fusion, &report, fusion->detections);
    struct cmass_receipt receipts[FUSION_MAX_GRANTS];
    uint32_t unused[FUSION_MAX_GRANTS];
    report.receipts = receipts;
    report.unused = unused;
    for (size_t i = 0; i < round->answer_count; i++) {
        const struct answer *answer = &round->answers[i];
        bool delivered = is_delivered(&report, answer->receipt.station_id);
        if (answer->parts_in > 0)
            receipts[report.receipt_count++] = answer->receipt;
        if (!delivered && answer_is_mostly(answer, answer->parts_in))
            unused[report.unused_count++] = answer->receipt.station_id;
        fusion->counters.uploads += delivered;
        fusion->unfused_share += (!delivered - fusion->unfused_share) * SHARE_SMOOTHING;
    }
    fusion->counters.uploads_unused += report.unused_count;
    round->is_open = false;
    send_report(fusion, &report, &round->scheduler);
}

#include "sim/lists/senders.h"

#include "lib/base/util.h"
#include "sim/lists/motion.h"
#include "sim/lists/sensor.h"
#include "sim/memory.h"
#include "sim/play/beaconing.h"
#include "sim/world/chance.h"

#include <stdlib.h>
#include <string.h>

/* A detector's other errors, for each metre of its error of position. */
#define VELOCITY_NOISE_MPS 2.0
#define HEADING_NOISE_DEG 20.0

#define SENDER_MEMORY_US                                                                           \
    3000000 /* Of a sender out of range, and of an object out of its sight.                        \
             */
#define SENSOR_INTERVAL_US 1000000
#define VRU_INTERVAL_US 500000

struct lister {
    struct cache_entry entry; /* By the road user's id. */
    uint32_t sequence;
    uint64_t described_us; /* When it last stated its sensor's range. */
    struct ghosts ghosts;
};

/* One sender's track of one subject, under one id. */
struct local_track {
    struct cache_entry entry;
    uint64_t born_us;
    struct cam_memory listed;
};

struct senders {
    const struct world *world;
    struct cache motions;
    struct cache senders;
    struct cache tracks;
    struct object_list **on_air; /* The latest to arrive first. */
    size_t on_air_count;
    struct senders_tally tally;
    struct percept percepts[V2X_MAX_OBJECTS];
};

/* What a sender is like, all through a run. */
struct habits {
    bool lists;
    bool echoes;
    bool lies;
    double rate_hz;
    double phase;
    struct v2x_encoding encoding;
};

struct senders *senders_new(const struct world *world)
{
    struct senders *senders = NEW(struct senders, 1);
    senders->world = world;
    senders->motions = CACHE_OF(struct body_motion);
    senders->senders = CACHE_OF(struct lister);
    senders->tracks = CACHE_OF(struct local_track);
    return senders;
}

void senders_free(struct senders *senders)
{
    if (!senders)
        return;
    for (size_t i = 0; i < senders->on_air_count; i++)
        free(senders->on_air[i]);
    free(senders->on_air);
    cache_release(&senders->motions);
    cache_release(&senders->senders);
    cache_release(&senders->tracks);
    free(senders);
}

/* `draw` is from 0 up to 1. */
static struct v2x_encoding encoding_of(unsigned formats, double draw)
{
    for (int skipped = (int)(draw * __builtin_popcount(formats)); skipped > 0; skipped--)
        formats &= formats - 1;
    int format = __builtin_ctz(formats);
    if (1U << format == LISTS_AS_SDSM)
        return (struct v2x_encoding){.format = V2X_SDSM, .framing = V2X_BARE};
    return (struct v2x_encoding){.format = V2X_CPM,
                                 .framing = V2X_BTP,
                                 .dialect = (enum v2x_dialect)format,
                                 .utc = format != V2X_ROS};
}

static struct habits habits_of(const struct model *model, const struct station *station)
{
    const struct list_model *lists = &model->lists;
    uint64_t draws = chance_of(model->seed, CHANCE_HABITS, station->road_user_id);
    struct habits habits;
    habits.lists = (random_unit(&draws) < lists->share && !station->mute) || station->own;
    habits.echoes = random_unit(&draws) < lists->echo_share && !station->own;
    habits.lies = random_unit(&draws) < lists->liar_share && !station->own;
    habits.rate_hz = random_between(&draws, lists->slowest_hz, lists->fastest_hz);
    habits.rate_hz = station->own ? lists->fastest_hz : habits.rate_hz;
    habits.phase = random_unit(&draws);
    habits.encoding = encoding_of(lists->formats, random_unit(&draws));
    return habits;
}

/* Of the sender's last sweep up to the frame, in whole milliseconds as a message has it. */
static uint64_t sweep_time_us(const struct habits *habits, uint64_t frame_us)
{
    uint64_t interval_us = (uint64_t)llround(1e3 / habits->rate_hz) * 1000;
    uint64_t offset_us = (uint64_t)(habits->phase * (double)interval_us / 1e3) * 1000;
    return frame_us - (frame_us + offset_us) % interval_us;
}

/* It changes when the object's term is up, and with the station's id. */
static uint64_t track_key(const struct scan *scan, uint64_t subject)
{
    const struct model *model = &scan->world->model;
    uint64_t key = random_fork(
        chance_of(model->seed, CHANCE_OBJECT_ID, scan->station->beacon.station_id), subject);
    if (model->lists.id_change_s == 0)
        return key;
    double term_s = greater(model->lists.id_change_s, 1e-3);
    double terms = (double)scan->time_us / 1e6 / term_s + random_unit(&key);
    return random_fork(key, (uint64_t)terms);
}

static bool is_vru(const struct mention *mention)
{
    return mention->kind == CMASS_KIND_PEDESTRIAN || mention->kind == CMASS_KIND_CYCLIST;
}

static struct cam_memory state_of(const struct mention *mention)
{
    return (struct cam_memory){.time_us = mention->measured_us,
                               .centre = mention->body.centre,
                               .heading_deg = vec_heading_deg(mention->body.ahead),
                               .speed_mps = vec_length(mention->velocity_mps)};
}

static bool vrus_are_due(const struct senders *senders, const struct scan *scan, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const struct percept *percept = &senders->percepts[i];
        const struct local_track *track =
            cache_find(&senders->tracks, track_key(scan, percept->subject));
        if (track && is_vru(&percept->mention) &&
            scan->time_us - track->listed.time_us >= VRU_INTERVAL_US)
            return true;
    }
    return false;
}

/* No two in a list share an id, and their order tells nothing. */
static void add_mention(struct object_list *list, struct mention mention)
{
    size_t place = 0;
    for (; place < list->count && list->mentions[place].id <= mention.id; place++)
        mention.id += list->mentions[place].id == mention.id;
    memmove(&list->mentions[place + 1], &list->mentions[place],
            (list->count++ - place) * sizeof mention);
    list->mentions[place] = mention;
}

/*
 * Under the inclusion rules of TS 103 324, an object is listed when it is new, and then on a CAM's
 * triggers; but pedestrians and cyclists all together, once one has waited half a second.
 */
static void include(struct senders *senders, const struct scan *scan, size_t count,
                    struct object_list *list)
{
    bool lists_all = !senders->world->model.lists.inclusion_rules || scan->station->own;
    bool lists_vrus = !lists_all && vrus_are_due(senders, scan, count);
    for (size_t i = 0; i < count; i++) {
        struct mention mention = senders->percepts[i].mention;
        uint64_t key = track_key(scan, senders->percepts[i].subject);
        struct local_track *track =
            cache_keep(&senders->tracks, key, scan->time_us + SENDER_MEMORY_US);
        struct cam_memory state = state_of(&mention);
        if (track->born_us == 0)
            track->born_us = scan->time_us;
        else if (!lists_all &&
                 !(is_vru(&mention) ? lists_vrus : cam_is_due(&track->listed, &state)))
            continue;
        track->listed = state;
        mention.id = (uint32_t)(key % (UINT16_MAX - V2X_MAX_OBJECTS));
        mention.age_s = (double)(scan->time_us - track->born_us) / 1e6;
        add_mention(list, mention);
    }
}

static void count_list(struct senders *senders, const struct scan *scan,
                       const struct object_list *list)
{
    struct senders_tally *tally = &senders->tally;
    tally->lists++;
    for (size_t i = 0; i < list->count; i++) {
        const struct mention *mention = &list->mentions[i];
        const struct body_motion *motion = cache_find(&senders->motions, mention->road_user_id);
        *(motion          ? &tally->true_objects
          : mention->echo ? &tally->echoes
                          : &tally->false_objects) += 1;
        if (motion)
            tally->error_m += vec_distance(mention->body.centre,
                                           motion_place(motion, scan->frame_us - scan->time_us));
    }
}

static void put_on_air(struct senders *senders, struct object_list *list)
{
    /* NOLINTNEXTLINE(bugprone-sizeof-expression): it is an array of pointers. */
    RESIZE(senders->on_air, senders->on_air_count + 1);
    size_t place = senders->on_air_count++;
    for (; place > 0 && senders->on_air[place - 1]->arrival_us <= list->arrival_us; place--)
        senders->on_air[place] = senders->on_air[place - 1];
    senders->on_air[place] = list;
}

static void send_list(struct senders *senders, struct scan *scan, struct v2x_encoding encoding)
{
    const struct list_model *model = &senders->world->model.lists;
    const struct station *station = scan->station;
    struct lister *sender =
        cache_keep(&senders->senders, station->road_user_id, scan->time_us + SENDER_MEMORY_US);
    /* The pole's own list comes by wire. */
    bool lost = random_unit(&scan->draws) < model->loss && !station->own;
    double delay_s = random_unit(&scan->draws) * (station->own ? 0 : model->delay_s);
    size_t count = sensor_sweep(scan, &sender->ghosts, senders->percepts);

    struct object_list *list = memory_zeroed(1, sizeof *list + count * sizeof *list->mentions);
    list->station_id = station->beacon.station_id;
    list->roadside = station->road_user_id == 0;
    list->measured_us = scan->time_us;
    list->arrival_us = scan->time_us + (uint64_t)(delay_s * 1e6);
    list->sender = sensor_carrier(scan);
    list->noise = scan->noise;
    list->encoding = encoding;
    list->encoding.sequence = sender->sequence++;
    if (scan->time_us - sender->described_us >= SENSOR_INTERVAL_US) {
        list->sensor_range_m = LIDAR_RANGE_M;
        sender->described_us = scan->time_us;
    }
    include(senders, scan, count, list);
    count_list(senders, scan, list);
    if (lost)
        free(list);
    else
        put_on_air(senders, list);
}

void senders_measure(struct senders *senders, const struct truth *truth, uint64_t frame_us,
                     struct receiver *broadcast)
{
    const struct model *model = &senders->world->model;
    uint64_t period_us = senders->world->params->period_us;
    motions_follow(&senders->motions, truth, frame_us, period_us);
    cache_expire(&senders->senders, frame_us);
    cache_expire(&senders->tracks, frame_us);

    for (size_t i = 0; i < truth->station_count; i++) {
        const struct station *station = &truth->stations[i];
        struct habits habits = habits_of(model, station);
        double noise_m = model->detection_noise_m;
        struct scan scan = {
            .world = senders->world,
            .truth = truth,
            .motions = &senders->motions,
            .station = station,
            .frame_us = frame_us,
            .time_us = sweep_time_us(&habits, frame_us),
            .noise = {station->road_user_id == 0 ? 0 : model->gnss_drift_m, noise_m,
                      VELOCITY_NOISE_MPS * noise_m, HEADING_NOISE_DEG * noise_m, noise_m},
            .lies = habits.lies,
            .draws = random_fork(chance_of(model->seed, CHANCE_LIST, station->road_user_id),
                                 truth->frame),
        };
        if (!habits.lists || frame_us - scan.time_us >= period_us)
            continue;
        if (habits.echoes && broadcast)
            scan.echoed = receiver_claims(broadcast, frame_us, &scan.echoed_count);
        send_list(senders, &scan, habits.encoding);
    }
}

struct object_list *senders_arrival(struct senders *senders, uint64_t until_us)
{
    size_t count = senders->on_air_count;
    bool arrives = count > 0 && senders->on_air[count - 1]->arrival_us <= until_us;
    return arrives ? senders->on_air[--senders->on_air_count] : NULL;
}

const struct senders_tally *senders_tally(const struct senders *senders)
{
    return &senders->tally;
}

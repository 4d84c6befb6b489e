/* dair: one drive of DAIR-V2X through the agent, the scheduler and the fusion. */
#include "sim/commands/commands.h"

#include "config/cloud_file.h"
#include "perception/pack/pack.h"
#include "sim/dair/chain.h"
#include "sim/dair/score.h"
#include "sim/memory.h"

#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>

#define LONGEST_US 120000000 /* Of a drive. The data set's are some 10 s. */
#define SWEEP_LEAD_US 30000  /* From the vehicle's first sweep to the first frame. */
#define VEHICLE_ID 1
#define POLE_ID 2
#define UPLOAD_OVERHEAD_BYTES 100
#define SENSOR_HEIGHT_M 1.9 /* The data set has none, and the ground is estimated anyway. */

static const char *const FOLDERS[] = {"vehicle-side", "infrastructure-side"};
static const char *const FIELDS[] = {"vehicle", "pole"};

struct side {
    struct dair_sweep *sweeps;
    size_t count, next;
    struct cloud *cloud;
    struct dair_motion motion;
    struct dair_label labels[DAIR_MAX_LABELS];
    size_t label_count;
    struct dair_tally halves[2];
};

struct drive {
    const char *folder;
    struct side sides[DAIR_SIDES];
    struct vec shift; /* From the data set's world to the site's plane. */
    uint64_t first_us, frames;
    struct settings settings;
    struct listener listener;
    char path[PATH_MAX];
};

static const char *path_of(struct drive *drive, enum dair_side side, const char *name)
{
    snprintf(drive->path, sizeof drive->path, "%s/%s/%s", drive->folder, FOLDERS[side], name);
    return drive->path;
}

static void keep_batch(struct side *side, double batch)
{
    size_t kept = 0;
    for (size_t i = 0; i < side->count; i++) {
        if (side->sweeps[i].batch == batch)
            side->sweeps[kept++] = side->sweeps[i];
    }
    side->count = kept;
}

/* The pole's batch, and the vehicle's that was recorded with it. */
static bool choose_drive(struct drive *drive, const struct optional *batch, struct fault *fault)
{
    struct side *pole = &drive->sides[DAIR_POLE], *vehicle = &drive->sides[DAIR_VEHICLE];
    keep_batch(pole, batch->given ? (double)batch->value : pole->sweeps[0].batch);
    if (pole->count == 0)
        return fault_at(fault, drive->folder, 0, "the pole has no batch %" PRIu64, batch->value);
    size_t met = 0;
    while (met < vehicle->count && vehicle->sweeps[met].time_us < pole->sweeps[0].time_us)
        met++;
    uint64_t last_us = pole->sweeps[pole->count - 1].time_us;
    if (met == vehicle->count || vehicle->sweeps[met].time_us > last_us)
        return fault_at(fault, drive->folder, 0,
                        "the vehicle has no sweep from the time of that batch");
    keep_batch(vehicle, vehicle->sweeps[met].batch);
    uint32_t period_us = drive->settings.params.period_us;
    drive->first_us = vehicle->sweeps[0].time_us + SWEEP_LEAD_US;
    uint64_t span_us = vehicle->sweeps[vehicle->count - 1].time_us - vehicle->sweeps[0].time_us;
    drive->frames = (span_us + period_us / 2) / period_us + 1;
    return span_us <= LONGEST_US ||
           fault_at(fault, drive->folder, 0, "that batch lasts over %d s", LONGEST_US / 1000000);
}

static bool read_motion(struct drive *drive, enum dair_side which, const struct dair_sweep *sweep,
                        struct fault *fault)
{
    struct dair_motion *motion = &drive->sides[which].motion;
    *motion = DAIR_STILL;
    for (size_t i = 0; i < COUNT_OF(sweep->motions) && sweep->motions[i][0]; i++) {
        if (!dair_read_motion(path_of(drive, which, sweep->motions[i]), motion, fault))
            return false;
    }
    motion->rows[0][3] += drive->shift.x;
    motion->rows[1][3] += drive->shift.y;
    return true;
}

static bool open_drive(struct drive *drive, const struct options *options, struct fault *fault)
{
    for (enum dair_side which = 0; which < DAIR_SIDES; which++) {
        struct side *side = &drive->sides[which];
        side->cloud = memory_checked(cloud_new(CLOUD_MAX_POINTS));
        side->sweeps =
            dair_read_index(path_of(drive, which, "data_info.json"), which, &side->count, fault);
        if (!side->sweeps)
            return false;
    }
    const struct side *pole = &drive->sides[DAIR_POLE];
    if (!choose_drive(drive, &options->batch, fault) ||
        !read_motion(drive, DAIR_POLE, pole->sweeps, fault))
        return false;
    drive->shift = vec_sub(vec_of_point(drive->settings.params.unit),
                           (struct vec){pole->motion.rows[0][3], pole->motion.rows[1][3]});
    return true;
}

/* Loads the newest sweep up to that time. Its cloud's time is 0 if there is no new one. */
static bool advance(struct drive *drive, enum dair_side which, uint64_t until_us,
                    struct fault *fault)
{
    struct side *side = &drive->sides[which];
    const struct dair_sweep *sweep = NULL;
    while (side->next < side->count && side->sweeps[side->next].time_us <= until_us)
        sweep = &side->sweeps[side->next++];
    side->cloud->time_us = 0;
    if (!sweep)
        return true;
    if (!cloud_file_load(path_of(drive, which, sweep->cloud), side->cloud, fault) ||
        !dair_read_labels(path_of(drive, which, sweep->labels), side->labels, &side->label_count,
                          fault) ||
        !read_motion(drive, which, sweep, fault))
        return false;
    double(*rows)[4] = side->motion.rows, degrees = 180 / M_PI;
    side->cloud->time_us = sweep->time_us;
    side->cloud->has_pose = true;
    side->cloud->pose = (struct pose){rows[0][3],
                                      rows[1][3],
                                      SENSOR_HEIGHT_M,
                                      vec_heading_deg((struct vec){rows[0][0], rows[1][0]}),
                                      asin(clamp(rows[2][0], -1, 1)) * degrees,
                                      atan2(rows[2][1], rows[2][2]) * degrees};
    return true;
}

static bool play(struct drive *drive, struct dair_chain *chain, bool with_pole, struct fault *fault)
{
    uint64_t later_us = chain->start_us ? chain->start_us - drive->first_us : 0;
    for (uint64_t frame = 0; frame < drive->frames; frame++) {
        uint64_t time_us = drive->first_us + frame * drive->settings.params.period_us;
        const struct cloud *clouds[DAIR_SIDES];
        for (enum dair_side which = 0; which < DAIR_SIDES; which++) {
            struct cloud *cloud = drive->sides[which].cloud;
            if (!advance(drive, which, time_us, fault))
                return false;
            clouds[which] = cloud->time_us ? cloud : NULL;
            cloud->time_us += later_us;
        }
        drive->listener.now_us = time_us + later_us;
        if (!chain->run_frame(chain, time_us + later_us, clouds[DAIR_VEHICLE],
                              with_pole ? clouds[DAIR_POLE] : NULL, fault))
            return false;
        for (enum dair_side which = 0; which < DAIR_SIDES; which++) {
            struct side *side = &drive->sides[which];
            if (clouds[which])
                dair_score(&side->halves[2 * frame >= drive->frames], &drive->listener, which,
                           &side->motion, side->cloud->time_us, side->labels, side->label_count);
        }
    }
    return true;
}

/* Of nothing, 0. */
static double ratio(double part, uint64_t whole)
{
    return whole ? part / (double)whole : 0;
}

static void print_result(const struct drive *drive, const struct dair_chain *chain, bool as_json)
{
    printf(as_json ? "{\"frames\": %" PRIu64 ", \"messages\": %" PRIu64 ", "
                   : "%" PRIu64 " frames, and %" PRIu64 " messages from the unit\n",
           drive->frames, drive->listener.messages);
    if (!chain->start_us)
        printf(as_json ? "\"uploads\": %" PRIu64 ", \"upload_bytes\": %" PRIu64
                         ", \"unaligned\": %" PRIu64 ", "
                       : "%" PRIu64 " uploads, of %" PRIu64 " bytes in all; %" PRIu64
                         " could not be aligned\n",
               chain->uploads, chain->upload_bytes, chain->unaligned);
    fputs(as_json ? "\"scores\": [" : "\nfield   half  cars found false recall precision error_m\n",
          stdout);
    for (int i = 0; i < 2 * DAIR_SIDES; i++) {
        const struct dair_tally *tally = &drive->sides[i / 2].halves[i % 2];
        printf(as_json ? "%s\n{\"field\": \"%s\", \"half\": %d, \"cars\": %" PRIu64
                         ", \"found\": %" PRIu64 ", \"false\": %" PRIu64
                         ", \"recall\": %.3f, \"precision\": %.3f, \"error_m\": %.2f}"
                       : "%s%-7s %4d %5" PRIu64 " %5" PRIu64 " %5" PRIu64 " %6.2f %9.2f %7.2f\n",
               as_json && i ? "," : "", FIELDS[i / 2], i % 2 + 1, tally->cars, tally->found,
               tally->wrong, ratio((double)tally->found, tally->cars),
               ratio((double)tally->found, tally->found + tally->wrong),
               ratio(tally->error_m, tally->found));
    }
    fputs(as_json ? "]}\n" : "", stdout);
}

/* Takes only the keys that shape the result, so that a site's files, ports and radio stay
 * untouched. */
static bool settle(struct settings *settings, const struct settings *given, struct fault *fault)
{
    config_defaults(settings);
    settings->params = given->params;
    settings->radio.bandwidth_hz = given->radio.bandwidth_hz;
    settings->obu.ground = given->obu.ground;
    settings->obu.intensity = given->obu.intensity;
    settings->obu.hints = given->obu.hints;
    settings->obu.station_id = VEHICLE_ID;
    settings->params.has_own_station = true;
    settings->params.own_station_id = POLE_ID;
    settings->params.overhead_bytes = UPLOAD_OVERHEAD_BYTES;
    settings->params.feature_format = PACK_FORMAT;
    settings->fusion.inclusion = INCLUSION_ALL;
    settings->state.path[0] = '\0';
    settings->log.level = LOG_LEVEL_WARNING;
    if (isnan(settings->params.latitude_deg) && isnan(settings->params.longitude_deg)) {
        settings->params.latitude_deg = 39.8;
        settings->params.longitude_deg = 116.5;
    }
    return config_override(settings, "obu.allow_uploads", "loopback", fault) &&
           config_check(settings, fault);
}

bool command_dair(struct options *options, struct fault *fault)
{
    if (options->operand_count != 1)
        return fault_at(fault, NULL, 0, "dair takes the folder that holds %s and %s", FOLDERS[0],
                        FOLDERS[1]);
    struct drive *drive = NEW(struct drive, 1);
    drive->folder = options->operands[0];
    struct dair_chain *chain = NULL;
    if (settle(&drive->settings, &options->experiment.settings, fault) &&
        open_drive(drive, options, fault)) {
        config_plane(&drive->settings, &drive->listener.plane);
        chain = (options->udp ? dair_chain_outside : dair_chain_inside)(
            &drive->settings, listener_hear, &drive->listener, fault);
    }
    bool played = chain && play(drive, chain, !options->no_pole, fault);
    if (played)
        print_result(drive, chain, options->json);
    if (chain)
        chain->close(chain);
    for (size_t i = 0; i < DAIR_SIDES; i++) {
        free(drive->sides[i].sweeps);
        cloud_free(drive->sides[i].cloud);
    }
    free(drive);
    return played;
}

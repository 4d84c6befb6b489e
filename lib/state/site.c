/* The tables of the site and of its recent frames. */
#include "lib/params.h"
#include "lib/state/tables.h"

struct site_row {
    uint32_t role;
    double east_m;
    double north_m;
    double latitude_deg;
    double longitude_deg;
    bool has_own_station;
    uint32_t own_station_id;
    uint32_t frame_serial;
    int64_t clock_skew_us;
    bool has_epoch;
    uint64_t tracker_epoch;
    bool replays;
    bool ever_replayed;
    uint32_t unreplayed;
    bool has_region;
    double antenna_east_m;
    double antenna_north_m;
    struct air air;
    uint8_t loss_belief[sizeof(float[FADINGS][CHANCE_LOSSES])];
};

#define SITE(member) STATE_COLUMN(struct site_row, member)
static const struct state_column site_columns[] = {
    SITE(role),
    SITE(east_m),
    SITE(north_m),
    SITE(latitude_deg),
    SITE(longitude_deg),
    SITE(has_own_station),
    SITE(own_station_id),
    SITE(frame_serial),
    SITE(clock_skew_us),
    SITE(has_epoch),
    SITE(tracker_epoch),
    STATE_COLUMN_OR("replays", struct site_row, replays, true),
    SITE(ever_replayed),
    SITE(unreplayed),
    SITE(has_region),
    SITE(antenna_east_m),
    SITE(antenna_north_m),
    STATE_COLUMN_AS("gain_spread_db", struct site_row, air.gain_spread_db),
    STATE_COLUMN_AS("throughput_spread_db", struct site_row, air.throughput_spread_db),
    STATE_COLUMN_AS("loss_belief", struct site_row, loss_belief),
};

static void save_site(const struct cmass *scheduler, const struct saving *saving)
{
    const struct model *model = &scheduler->model;
    const struct cmass_params *params = &model->params;
    struct site_row row = {
        .role = params->role,
        .east_m = params->unit.east_m,
        .north_m = params->unit.north_m,
        .latitude_deg = params->latitude_deg,
        .longitude_deg = params->longitude_deg,
        .has_own_station = params->has_own_station,
        .own_station_id = params->own_station_id,
        .frame_serial = model->frames.serial,
        .clock_skew_us = model->frames.skew_us,
        .has_epoch = model->has_epoch,
        .tracker_epoch = model->tracker_epoch,
        .replays = model->replays,
        .ever_replayed = model->ever_replayed,
        .unreplayed = model->unreplayed,
        .has_region = model->has_region,
        .antenna_east_m = model->antenna.x,
        .antenna_north_m = model->antenna.y,
        .air = model->air,
    };
    for (size_t i = 0; i < FADINGS; i++)
        pack_floats(row.loss_belief + i * sizeof row.air.belief[i], row.air.belief[i],
                    CHANCE_LOSSES);
    save_row(saving, &row);
}

static enum cmass_result load_site(struct cmass *scheduler, const void *data)
{
    const struct site_row *row = data;
    struct model *model = &scheduler->model;
    struct cmass_params theirs = model->params;
    theirs.role = row->role;
    theirs.unit = (struct cmass_point){row->east_m, row->north_m};
    theirs.latitude_deg = row->latitude_deg;
    theirs.longitude_deg = row->longitude_deg;
    theirs.has_own_station = row->has_own_station;
    theirs.own_station_id = row->own_station_id;
    if (!params_are_compatible(&theirs, &model->params))
        return CMASS_FIXED;

    model->frames.serial = row->frame_serial;
    model->frames.skew_us = row->clock_skew_us;
    model->has_epoch = row->has_epoch;
    model->tracker_epoch = row->tracker_epoch;
    model->replays = row->replays;
    model->ever_replayed = row->ever_replayed;
    model->unreplayed = row->unreplayed;
    model->air = row->air;
    for (size_t i = 0; i < FADINGS; i++)
        if (!unpack_floats(model->air.belief[i], row->loss_belief + i * sizeof row->air.belief[i],
                           CHANCE_LOSSES, 0, 1))
            return CMASS_INVALID;
    model->has_region = row->has_region;
    model->antenna = (struct vec){row->antenna_east_m, row->antenna_north_m};
    model->region =
        region_of(&model->params, &(struct footprint){.centre = model->antenna, .ahead = {0, 1}});
    return valid_if(is_time(row->clock_skew_us) && isfinite(vec_length(model->antenna)) &&
                    within(row->air.gain_spread_db, 0, 2 * MAX_GAIN_DB) &&
                    within(row->air.throughput_spread_db, 0, 2 * MAX_GAIN_DB));
}

const struct state_part site_part = {STATE_TABLE("site", site_columns, struct site_row), save_site,
                                     load_site};

static const struct state_column frame_columns[] = {
    STATE_COLUMN_AS("frame", struct frame, number),
    STATE_COLUMN(struct frame, time_us),
    STATE_COLUMN(struct frame, reported),
};

static void save_frames(const struct cmass *scheduler, const struct saving *saving)
{
    const struct frames *frames = &scheduler->model.frames;
    for (uint32_t age = 0; age < frames->count; age++)
        save_row(saving, &frames->recent[age]);
}

static enum cmass_result load_frame(struct cmass *scheduler, const void *data)
{
    const struct frame *frame = data;
    struct frames *frames = &scheduler->model.frames;
    if (frames->count == CMASS_REPORT_FRAMES || !is_time(frame->time_us) ||
        (frames->count && frame->number >= frames->recent[frames->count - 1].number))
        return CMASS_INVALID;
    frames->recent[frames->count++] = *frame;
    return CMASS_OK;
}

const struct state_part frames_part = {STATE_TABLE("frames", frame_columns, struct frame),
                                       save_frames, load_frame};

#include "engine/state/rows.h"

#include "lib/base/util.h"

#define RUN(member) STATE_COLUMN_AS(#member, struct run_row, run.member)
static const struct state_column run_columns[] = {
    STATE_COLUMN(struct run_row, external_clock),
    STATE_COLUMN(struct run_row, beacons_read),
    RUN(frames),
    RUN(frame),
    RUN(time_us),
    RUN(steady_us),
    RUN(budget_hz),
    RUN(granted_hz),
    RUN(has_limit),
    RUN(limit_is_new),
    STATE_COLUMN_AS("limit_hz", struct run_row, run.limit.bandwidth_hz),
    STATE_COLUMN_AS("limit_expires", struct run_row, run.limit.expires),
    STATE_COLUMN_AS("limit_valid_ms", struct run_row, run.limit.valid_ms),
    RUN(limit_since_us),
    RUN(trial_debt),
    RUN(allowance_spent_bytes),
};

#define FRAME(member) STATE_COLUMN_AS(#member, struct frame_row, recent.member)
static const struct state_column frame_columns[] = {
    STATE_COLUMN(struct frame_row, slot),
    FRAME(frame),
    FRAME(had_grants),
    FRAME(reported),
    FRAME(trial_share),
};

#define MERIT(member) STATE_COLUMN_AS(#member, struct source_row, merit.member)
static const struct state_column source_columns[] = {
    STATE_COLUMN(struct source_row, slot),
    STATE_COLUMN_AS("ip", struct source_row, address.ip),
    STATE_COLUMN_AS("port", struct source_row, address.port),
    STATE_COLUMN_AS("scope_id", struct source_row, address.scope_id),
    STATE_COLUMN(struct source_row, heard_us),
    MERIT(delivered),
    MERIT(vouched),
    MERIT(failures),
    MERIT(granted),
    MERIT(retry_us),
    MERIT(credit_bytes),
    MERIT(allowance_spent_bytes),
};

static const struct state_column link_columns[] = {
    STATE_COLUMN(struct link_row, station_id),  STATE_COLUMN(struct link_row, is_cam),
    STATE_COLUMN(struct link_row, source_slot), STATE_COLUMN(struct link_row, heard_us),
    STATE_COLUMN(struct link_row, since_frame),
};

#define ENTRY(member) STATE_COLUMN_AS(#member, struct beacon_row, entry.member)
#define BEACON(member) STATE_COLUMN_AS(#member, struct beacon_row, entry.beacon.member)
#define BOX(member) STATE_COLUMN_AS(#member, struct beacon_row, entry.beacon.box.member)
#define CENTRE(member) STATE_COLUMN_AS(#member, struct beacon_row, entry.beacon.box.centre.member)
static const struct state_column beacon_columns[] = {
    BEACON(station_id),
    STATE_COLUMN_AS("ip", struct beacon_row, source.ip),
    STATE_COLUMN_AS("port", struct beacon_row, source.port),
    STATE_COLUMN_AS("scope_id", struct beacon_row, source.scope_id),
    ENTRY(datagram_size),
    ENTRY(is_cam),
    ENTRY(generation_ms),
    ENTRY(before_last_tick),
    BEACON(arrival_us),
    BEACON(time_us),
    STATE_COLUMN(struct beacon_row, wgs84),
    CENTRE(east_m),
    CENTRE(north_m),
    CENTRE(latitude_deg),
    CENTRE(longitude_deg),
    BOX(heading_deg),
    BOX(length_m),
    BOX(width_m),
    BOX(height_m),
    BEACON(speed_mps),
    BEACON(channel_gain_db),
    BEACON(sensor_range_m),
    BEACON(shares_sensor),
    BEACON(accepts_tiles),
    BEACON(feature_format),
};

static const struct state_column datagram_columns[] = {
    STATE_COLUMN(struct datagram_row, size),
    STATE_COLUMN(struct datagram_row, start),
    STATE_COLUMN(struct datagram_row, bytes),
};

#define APPETITE(member) STATE_COLUMN_AS("mean_" #member, struct sharing_row, appetite.member)
static const struct state_column sharing_columns[] = {
    STATE_COLUMN(struct sharing_row, frames),
    STATE_COLUMN(struct sharing_row, time_us),
    STATE_COLUMN(struct sharing_row, term),
    STATE_COLUMN(struct sharing_row, first_term),
    APPETITE(frames),
    STATE_COLUMN_AS("upset_frames", struct sharing_row, appetite.upset_frames),
    APPETITE(share),
    APPETITE(worth),
    APPETITE(starved),
    STATE_COLUMN_AS("held_from", struct sharing_row, held.from),
    STATE_COLUMN_AS("held_to", struct sharing_row, held.to),
};

#define POST(name, member) STATE_COLUMN_AS(name, struct unit_row, post.member)
#define DEMAND(member) STATE_COLUMN_AS(#member, struct unit_row, demand.member)
static const struct state_column unit_columns[] = {
    STATE_COLUMN_AS("ip", struct unit_row, address.ip),
    STATE_COLUMN_AS("port", struct unit_row, address.port),
    STATE_COLUMN_AS("scope_id", struct unit_row, address.scope_id),
    POST("placed", placed),
    POST("east_m", antenna.x),
    POST("north_m", antenna.y),
    POST("centre_east_m", centre.x),
    POST("centre_north_m", centre.y),
    POST("radius_m", radius_m),
    POST("reuse_m", reuse_m),
    DEMAND(fallen_back),
    DEMAND(colour),
    DEMAND(worth),
    DEMAND(need),
    DEMAND(weight),
    STATE_COLUMN_AS("weight_before", struct unit_row, demand.before),
    STATE_COLUMN_AS("weight_after", struct unit_row, demand.after),
    STATE_COLUMN(struct unit_row, guest),
    STATE_COLUMN(struct unit_row, heard),
    STATE_COLUMN(struct unit_row, heard_frame),
    STATE_COLUMN(struct unit_row, site_id),
};

static const struct state_column claim_columns[] = {
    STATE_COLUMN_AS("ip", struct claim_row, address.ip),
    STATE_COLUMN_AS("port", struct claim_row, address.port),
    STATE_COLUMN_AS("term", struct claim_row, claim.term),
    STATE_COLUMN_AS("slice_from", struct claim_row, claim.slice.from),
    STATE_COLUMN_AS("slice_to", struct claim_row, claim.slice.to),
    STATE_COLUMN_AS("lot_count", struct claim_row, claim.lot_count),
    STATE_COLUMN_AS("lot_list", struct claim_row, claim.lots),
};

const struct state_table engine_tables[TABLE_COUNT] = {
    [TABLE_RUN] = {"engine_run", run_columns, COUNT_OF(run_columns), sizeof(struct run_row)},
    [TABLE_FRAMES] = {"engine_frames", frame_columns, COUNT_OF(frame_columns),
                      sizeof(struct frame_row)},
    [TABLE_SOURCES] = {"engine_sources", source_columns, COUNT_OF(source_columns),
                       sizeof(struct source_row)},
    [TABLE_LINKS] = {"engine_links", link_columns, COUNT_OF(link_columns), sizeof(struct link_row)},
    [TABLE_BEACONS] = {"engine_beacons", beacon_columns, COUNT_OF(beacon_columns),
                       sizeof(struct beacon_row)},
    [TABLE_DATAGRAMS] = {"engine_datagrams", datagram_columns, COUNT_OF(datagram_columns),
                         sizeof(struct datagram_row)},
    [TABLE_SHARING] = {"engine_sharing", sharing_columns, COUNT_OF(sharing_columns),
                       sizeof(struct sharing_row)},
    [TABLE_UNITS] = {"engine_units", unit_columns, COUNT_OF(unit_columns), sizeof(struct unit_row)},
    [TABLE_CLAIMS] = {"engine_claims", claim_columns, COUNT_OF(claim_columns),
                      sizeof(struct claim_row)},
};

const struct state_table *engine_state_table_at(size_t index)
{
    size_t scheduler_tables = 0;
    while (state_table_at(scheduler_tables))
        scheduler_tables++;
    if (index < scheduler_tables)
        return state_table_at(index);
    return index - scheduler_tables < TABLE_COUNT ? &engine_tables[index - scheduler_tables] : NULL;
}

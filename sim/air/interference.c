#include "sim/air/interference.h"

#include "lib/base/sort.h"
#include "lib/base/util.h"
#include "sim/memory.h"
#include "sim/world/channel.h"

#include <stdlib.h>

#define ITS_G5_HZ 10e6
#define AROUND_RANGES 1.5 /* Units within so many ranges of one place load the same channel. */

struct emission {
    const struct unit_air *unit;
    struct transmission *upload; /* NULL for the unit's request. */
    size_t serial;
    double from_us;
    double to_us;
    double from_hz;
    double width_hz; /* 0 where the radio picks its own frequency and time. */
    double needed_db;
    double silence_us; /* From its start, until its vehicle can send again. */
    bool dropped;
};

static void emit(struct interference *air, struct emission emission)
{
    if (air->count % 64 == 0)
        RESIZE(air->emissions, air->count + 64);
    emission.serial = air->count;
    air->emissions[air->count++] = emission;
    emission.unit->clashes->packets++;
}

static void emit_upload(struct interference *air, const struct unit_air *unit,
                        struct transmission *one)
{
    const struct referee *referee = unit->referee;
    const struct pull *grant = &one->grant;
    for (const struct cmass_burst *burst = grant->bursts;
         burst < grant->bursts + grant->burst_count; burst++)
        emit(air,
             (struct emission){unit, one, 0, burst->start_us, burst->start_us + burst->duration_us,
                               0, ITS_G5_HZ, referee_its_g5_needed_db(burst->rate_kbit),
                               referee_its_g5_silence_us(referee, burst->duration_us), false});
    if (referee->params->profile == CMASS_PROFILE_ITS_G5)
        return;
    double time_us = grant->duration_us ? grant->duration_us : referee_deadline_us(referee);
    double width_hz = referee->params->profile == CMASS_PROFILE_IDEAL ? grant->bandwidth_hz : 0;
    double bits_per_hz = 8e6 * one->bytes / time_us / greater(width_hz, 1);
    emit(air, (struct emission){unit, one, 0, grant->start_us, grant->start_us + time_us,
                                grant->offset_hz, width_hz, 10 * log10(exp2(bits_per_hz) - 1),
                                time_us, false});
}

static int by_start(const void *a, const void *b)
{
    const struct emission *first = a;
    const struct emission *second = b;
    int order = ORDER_OF(first->from_us, second->from_us);
    return order ? order : ORDER_OF(first->serial, second->serial);
}

static void lose(struct transmission *upload)
{
    upload->carried = false;
    upload->receipt = (struct cmass_receipt){.station_id = upload->grant.station_id};
}

/* A vehicle serves the request that starts first. */
static void pass_gates(struct interference *air)
{
    for (struct emission *one = air->emissions; one < air->emissions + air->count; one++) {
        if (!one->upload)
            continue;
        uint32_t radio_id = one->upload->station->road_user_id;
        one->dropped = one->from_us < gates_opening_us(&air->gates, radio_id) - 1e-6;
        if (one->dropped) {
            one->unit->clashes->overtaxed++;
            lose(one->upload);
        } else {
            gates_close(&air->gates, radio_id, one->from_us + one->silence_us);
        }
    }
}

static bool overlap(const struct emission *a, const struct emission *b)
{
    return a->unit != b->unit && !b->dropped && a->from_us < b->to_us && b->from_us < a->to_us &&
           a->from_hz < b->from_hz + b->width_hz && b->from_hz < a->from_hz + a->width_hz &&
           a->width_hz > 0;
}

/* The link is that between the unit and the vehicle, in either direction. */
static bool collides(const struct interference *air, const struct emission *one,
                     const struct station *vehicle, struct vec receiver)
{
    const struct referee *referee = one->unit->referee;
    double over_noise = 0;
    for (const struct emission *other = air->emissions;
         other < air->emissions + air->count && other->from_us < one->to_us; other++) {
        if (!overlap(one, other))
            continue;
        struct vec sender =
            other->upload ? other->upload->station->body.centre : other->unit->antenna;
        struct radio_path path = {.distance_m = vec_distance(sender, receiver),
                                  .behind_building = walls_block(air->walls, sender, receiver)};
        if (path.distance_m <= referee->params->range_m)
            return true;
        over_noise +=
            pow(10, referee_snr_db(referee, channel_steady_gain_db(&path), other->width_hz) / 10);
    }
    double snr_db = referee_snr_db(referee, vehicle->upload_gain_db, one->width_hz);
    return over_noise > 0 && snr_db >= one->needed_db &&
           snr_db - 10 * log10(1 + over_noise) < one->needed_db;
}

static void receive(const struct interference *air, const struct emission *one)
{
    const struct unit_air *unit = one->unit;
    bool collided = false;
    for (struct transmission *upload = unit->transmissions;
         upload < unit->transmissions + unit->count; upload++) {
        if (one->upload ? upload != one->upload : !upload->station)
            continue;
        if (collides(air, one, upload->station,
                     one->upload ? unit->antenna : upload->station->body.centre)) {
            collided = true;
            lose(upload);
        }
    }
    unit->clashes->collided += collided;
}

static double use_of(const struct unit_air *unit)
{
    double use = 0;
    for (size_t i = 0; i < unit->count; i++)
        use += unit->transmissions[i].channel_use;
    return use;
}

/* A link that is overloaded carries the same part of each unit's uploads, the first granted. */
static void weigh_load(const struct unit_air *unit, const struct unit_air *units, size_t count)
{
    const struct cmass_params *params = unit->referee->params;
    double load = 0;
    for (const struct unit_air *other = units; other < units + count; other++)
        if (vec_distance(unit->antenna, other->antenna) <= AROUND_RANGES * params->range_m)
            load += use_of(other);
    bool whole = params->profile == CMASS_PROFILE_IP || params->profile == CMASS_PROFILE_IDEAL;
    if (load <= (whole ? 1 : params->channel_share) + 1e-6)
        return;
    unit->clashes->overloaded++;
    double room = use_of(unit) / load;
    for (size_t i = 0; i < unit->count && params->profile == CMASS_PROFILE_IP; i++) {
        room -= unit->transmissions[i].channel_use;
        if (room < 0)
            lose(&unit->transmissions[i]);
    }
}

void interference_judge(struct interference *air, const struct unit_air *units, size_t count)
{
    air->count = 0;
    for (const struct unit_air *unit = units; unit < units + count; unit++) {
        const struct request_packet *request = &unit->referee->request;
        if (request->airtime_us > 0)
            emit(air, (struct emission){.unit = unit,
                                        .from_us = request->start_us,
                                        .to_us = request->start_us + request->airtime_us,
                                        .width_hz = ITS_G5_HZ,
                                        .needed_db = request->needed_db});
        for (size_t i = 0; i < unit->count; i++)
            if (unit->transmissions[i].bytes > 0)
                emit_upload(air, unit, &unit->transmissions[i]);
    }
    if (air->count > 1)
        qsort(air->emissions, air->count, sizeof *air->emissions, by_start);
    pass_gates(air);
    for (const struct emission *one = air->emissions; one < air->emissions + air->count; one++)
        if (!one->dropped)
            receive(air, one);
    for (size_t i = 0; i < count; i++)
        weigh_load(&units[i], units, count);
    if (count > 0)
        gates_advance(&air->gates, units->referee->params->period_us);
}

void interference_release(struct interference *air)
{
    free(air->gates.closed);
    free(air->emissions);
}

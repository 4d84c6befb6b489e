#include "sim/units/row.h"

#include "lib/base/sort.h"
#include "sim/link/socket.h"
#include "sim/memory.h"
#include "sim/play/run.h"
#include "sim/units/backhaul.h"
#include "sim/world/chance.h"

#include <stdlib.h>
#include <unistd.h>

struct row_unit {
    struct row *row;
    struct run run; /* Without a link while the unit is down. */
    struct tally tally;
};

struct row {
    const struct row_plan *plan;
    enum arrangement arrangement;
    const struct model *model;
    struct unit_score *scores;
    struct row_unit *units;
    bool over_udp;
    struct address_list addresses;
    struct backhaul backhaul;
    struct interference interference;
};

void unit_score_add(struct unit_score *sum, const struct unit_score *score)
{
    sum->frames += score->frames;
    sum->covs += score->covs;
    sum->weight += score->weight;
    sum->seen += score->seen;
    sum->listed += score->listed;
    sum->bytes += score->bytes;
    sum->use += score->use;
    sum->share += score->share;
    sum->illegal += score->illegal;
    sum->note_bytes += score->note_bytes;
    sum->clashes.packets += score->clashes.packets;
    sum->clashes.collided += score->clashes.collided;
    sum->clashes.overtaxed += score->clashes.overtaxed;
    sum->clashes.overloaded += score->clashes.overloaded;
}

static void on_note(void *context, const struct address *to, const uint8_t *bytes, size_t size)
{
    struct row_unit *unit = context;
    size_t index = (size_t)(unit - unit->row->units);
    unit->row->scores[index].note_bytes += (double)size;
    backhaul_post(&unit->row->backhaul, index, to, bytes, size);
}

static bool start_unit(struct row *row, size_t index, struct fault *fault)
{
    const struct experiment *experiment = row->plan->experiment;
    struct row_unit *unit = &row->units[index];
    *unit = (struct row_unit){.row = row,
                              .run = {.policy = row->plan->policy,
                                      .model = row->model,
                                      .settings = row->plan->settings[index],
                                      .tally = &unit->tally}};
    struct settings *settings = &unit->run.settings;
    if (row->arrangement == ARRANGED_SHARED || row->arrangement == ARRANGED_FALLBACK) {
        settings->neighbours.listen = row->addresses.addresses[index];
        settings->neighbours.peers = row->addresses;
    }
    if (experiment->hide_map)
        settings->site.buildings[0] = '\0';
    const struct buildings *map =
        experiment->hide_map ? &(struct buildings){0} : &experiment->buildings;
    struct link *link = row->over_udp ? link_to_own_daemon(settings, experiment->daemon_path, fault)
                                      : link_in_process(settings, map, &experiment->zones, fault);
    if (!link)
        return false;
    unit->run.link = link;
    link->on_note = on_note;
    link->note_context = unit;
    row->backhaul.engines[index] = link->engine;
    if (row->arrangement == ARRANGED_EVEN) {
        uint32_t length = SLICE_WHOLE / (uint32_t)row->plan->count;
        struct slice slice = {(uint32_t)index * length, (uint32_t)(index + 1) * length};
        share_set(link->scheduler, &(struct share){.shared = true,
                                                   .slice = slice,
                                                   .guard_us = settings->neighbours.guard_us});
    }
    return true;
}

static void stop_unit(struct row *row, size_t index)
{
    run_release(&row->units[index].run);
    row->units[index].run = (struct run){0};
    row->backhaul.engines[index] = NULL;
}

/* The ports stay taken until their daemon starts, so that no other's sockets can get them. */
static bool start_all(struct row *row, struct fault *fault)
{
    size_t count = row->addresses.count = row->plan->count;
    int sockets[BACKHAUL_MAX_UNITS];
    bool started = true;
    for (size_t i = 0; i < count; i++) {
        row->addresses.addresses[i] = backhaul_address(i);
        sockets[i] = row->over_udp ? socket_on_loopback(&row->addresses.addresses[i], fault) : -1;
        started &= !row->over_udp || sockets[i] >= 0;
    }
    for (size_t i = 0; i < count; i++) {
        if (sockets[i] >= 0)
            close(sockets[i]);
        started = started && start_unit(row, i, fault);
    }
    return started;
}

struct row *row_open(const struct row_plan *plan, enum arrangement arrangement,
                     const struct model *model, struct unit_score *scores, struct fault *fault)
{
    bool shared = arrangement == ARRANGED_SHARED;
    struct row *row = NEW(struct row, 1);
    *row = (struct row){.plan = plan,
                        .arrangement = arrangement,
                        .model = model,
                        .scores = scores,
                        .units = NEW(struct row_unit, plan->count),
                        .over_udp = shared && plan->experiment->venue == VENUE_OWN_DAEMON,
                        .backhaul = {.count = plan->count,
                                     .random = chance_of(model->seed, CHANCE_FAULTS, 0),
                                     .faulty = shared && plan->faults,
                                     .loss = arrangement == ARRANGED_FALLBACK},
                        .interference.walls = plan->walls};
    if (start_all(row, fault))
        return row;
    row_close(row);
    return NULL;
}

void row_close(struct row *row)
{
    if (!row)
        return;
    for (size_t i = 0; i < row->plan->count; i++)
        stop_unit(row, i);
    backhaul_release(&row->backhaul);
    interference_release(&row->interference);
    free(row->units);
    free(row);
}

static void interfere(struct row *row)
{
    struct unit_air airs[BACKHAUL_MAX_UNITS];
    size_t count = 0;
    for (size_t i = 0; i < row->plan->count; i++) {
        struct uploads *uploads = &row->units[i].run.uploads;
        if (row->units[i].run.link)
            airs[count++] =
                (struct unit_air){&uploads->referee, uploads->truth->antenna,
                                  uploads->transmissions, uploads->grants, &row->scores[i].clashes};
    }
    interference_judge(&row->interference, airs, count);
    for (size_t i = 0; i < row->plan->count; i++)
        if (row->units[i].run.link)
            uploads_settle(&row->units[i].run.uploads);
}

static int by_id(const void *id, const void *object)
{
    return ORDER_OF(*(const uint32_t *)id, ((const struct object *)object)->id);
}

static void score_object(struct row *row, const struct truth *truths, size_t unit,
                         const struct object *object)
{
    bool seen = false;
    bool listed = false;
    bool counted = false;
    for (size_t i = 0; i < row->plan->count; i++) {
        const struct truth *truth = &truths[i];
        const struct run *run = &row->units[i].run;
        const struct object *same =
            truth->object_count
                ? bsearch(&object->id, truth->objects, truth->object_count, sizeof *same, by_id)
                : NULL;
        counted |= same && i < unit;
        seen |= same && run->link && run->perception.sightings[same - truth->objects].detected;
        listed |= same && run->link && run->listing.held[same - truth->objects];
    }
    struct unit_score *scores[] = {&row->scores[unit], &row->scores[row->plan->count]};
    for (size_t i = 0; i < (counted ? 1U : 2U); i++) {
        scores[i]->weight += object->weight;
        scores[i]->seen += seen * object->weight;
        scores[i]->listed += listed * object->weight;
    }
}

static double held_share(const struct row *row, const struct link *link)
{
    if (row->arrangement == ARRANGED_NARROW)
        return 1 / (double)row->plan->count;
    return link->scheduler ? share_held(link->scheduler) : NAN;
}

static void score_unit(struct row *row, const struct truth *truths, size_t unit)
{
    struct unit_score *score = &row->scores[unit];
    const struct run *run = &row->units[unit].run;
    score->frames++;
    score->note_bytes += row->over_udp ? NAN : 0;
    score->covs += (double)truths[unit].station_count;
    score->share += run->link ? held_share(row, run->link) : 0;
    for (size_t i = 0; i < run->uploads.grants; i++) {
        const struct transmission *one = &run->uploads.transmissions[i];
        score->bytes += one->carried ? one->receipt.bytes : 0;
        score->use += one->channel_use;
        score->illegal += one->broken != NULL;
    }
    for (size_t i = 0; i < truths[unit].object_count; i++)
        score_object(row, truths, unit, &truths[unit].objects[i]);
}

bool row_play(struct row *row, const struct truth *truths, struct fault *fault)
{
    size_t count = row->plan->count;
    for (size_t i = 0; i < count; i++) {
        struct run *run = &row->units[i].run;
        if (row->backhaul.down[i])
            stop_unit(row, i);
        else if (!run->link && !start_unit(row, i, fault))
            return false;
        uint32_t parts = row->arrangement == ARRANGED_NARROW ? (uint32_t)count : 1;
        if (run->link &&
            !run_send(run, &truths[i], NULL, NULL, run->settings.radio.bandwidth_hz / parts, fault))
            return false;
    }
    if (row->arrangement != ARRANGED_OWN && row->arrangement != ARRANGED_NARROW)
        interfere(row);
    for (size_t i = 0; i < count; i++)
        if (row->units[i].run.link && !run_fuse(&row->units[i].run, fault))
            return false;
    for (size_t i = 0; i < count; i++)
        score_unit(row, truths, i);
    backhaul_advance(&row->backhaul);
    return true;
}

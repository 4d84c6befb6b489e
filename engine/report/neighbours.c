/* The neighbours and the shares, for status and for health. */
#include "engine/core.h"
#include "engine/report/report.h"
#include "lib/base/util.h"

#include <stdio.h>

#define FIRST_WORD_S 3.0 /* So long after the start, an unheard neighbour is no fault yet. */
#define TROUBLE_SIZE 192

enum neighbour_state {
    SHARING,
    FALLBACK,
    SILENT,
    UNHEARD,
    APART,
    STATE_COUNT
};

static const char *const STATE_NAMES[] = {"sharing", "fallback", "silent", "unheard", "apart"};

static enum neighbour_state state_of(const struct neighbourhood *hood, const struct neighbour *one)
{
    if (one->apart || !one->heard)
        return one->apart ? APART : UNHEARD;
    if (!neighbour_is_live(hood, one))
        return SILENT;
    return one->unit.demand.fallen_back ? FALLBACK : SHARING;
}

/* Each writes what is wrong with a near neighbour, if anything is. */
typedef bool trouble_fn(const struct neighbourhood *hood, const struct neighbour *one,
                        char text[TROUBLE_SIZE]);

static bool say(char text[TROUBLE_SIZE], const char *trouble)
{
    return snprintf(text, TROUBLE_SIZE, "%s", trouble) > 0;
}

static bool differs(const struct neighbourhood *hood, const struct neighbour *one,
                    char text[TROUBLE_SIZE])
{
    (void)hood;
    char stray[ADDRESS_TEXT_SIZE];
    if (one->guest)
        return say(text, "its peers differ: it lists this unit, whose neighbours.peers lacks it");
    if (one->omits_us)
        return say(text, "its peers differ: its neighbours.peers lacks this unit");
    if (one->misnamed)
        return say(text, "its peers differ: it has another address for itself or for this unit");
    if (one->stray.family != ADDRESS_NONE)
        return snprintf(text, TROUBLE_SIZE,
                        "its peers differ: it lists %s, which may be near this unit too",
                        address_print(&one->stray, stray)) > 0;
    if (one->says_peers_differ)
        return say(text, "its peers differ: it lacks one of this unit's, which may be near it too");
    return one->radio_differs &&
           say(text,
               "its radio differs: compare the frame keys, and the radio's profile, bandwidth, "
               "sharing and limits");
}

static bool clock_is_off(const struct neighbourhood *hood, const struct neighbour *one,
                         char text[TROUBLE_SIZE])
{
    double error_ms = (double)neighbour_clock_error_us(hood, one) / 1e3;
    return error_ms != 0 && neighbour_silent_s(hood, one) < FIRST_WORD_S &&
           snprintf(text, TROUBLE_SIZE, "its clock is at least %.1f ms %s this unit's",
                    fabs(error_ms), error_ms > 0 ? "ahead of" : "behind") > 0;
}

static bool is_silent(const struct neighbourhood *hood, const struct neighbour *one,
                      char text[TROUBLE_SIZE])
{
    double silent_s = neighbour_silent_s(hood, one);
    if (neighbour_is_live(hood, one) || silent_s < FIRST_WORD_S)
        return false;
    if (!one->heard)
        return say(text, "it has never been heard");
    return snprintf(text, TROUBLE_SIZE, "it has been silent for %.0f s", silent_s) > 0;
}

static bool is_late(const struct neighbourhood *hood, const struct neighbour *one,
                    char text[TROUBLE_SIZE])
{
    double late_s =
        (double)(hood->frames - one->live_frame) * hood->settings->params.period_us / 1e6;
    return late_s >= FIRST_WORD_S && one->heard && neighbour_silent_s(hood, one) < 1 &&
           neighbour_clock_error_us(hood, one) == 0 &&
           say(text, "its notes come too late to count");
}

static const struct {
    trouble_fn *find;
    enum warning warning;
} TROUBLES[] = {{differs, WARNING_NEIGHBOUR_DIFFERS},
                {clock_is_off, WARNING_NEIGHBOUR_CLOCK},
                {is_silent, WARNING_NEIGHBOUR_SILENT},
                {is_late, WARNING_NEIGHBOUR_SILENT}};

void health_check_neighbours(const struct engine *engine, struct health *health)
{
    const struct neighbourhood *hood = engine->neighbourhood;
    for (size_t kind = 0; hood && kind < COUNT_OF(TROUBLES); kind++) {
        char trouble[TROUBLE_SIZE];
        const struct neighbour *first = NULL;
        size_t count = 0;
        for (size_t i = hood->near_count; i-- > 0;) {
            if (!TROUBLES[kind].find(hood, hood->near[i], trouble))
                continue;
            first = hood->near[i];
            count++;
        }
        if (!first)
            continue;
        char address[ADDRESS_TEXT_SIZE];
        char more[48] = "";
        if (count > 1)
            snprintf(more, sizeof more, "; and %zu more", count - 1);
        health_warn(health, TROUBLES[kind].warning, "neighbour %s: %s%s",
                    address_print(&first->unit.address, address), trouble, more);
    }
}

static void write_neighbour(const struct neighbourhood *hood, const struct neighbour *one,
                            struct writer *writer)
{
    const struct post *post = &one->unit.post;
    const struct term_claim *claim = unit_claim(&one->unit, hood->term);
    char text[TROUBLE_SIZE];
    write_object(writer, NULL);
    write_string(writer, "address", address_print(&one->unit.address, text));
    write_real(writer, "id", one->heard ? (double)one->site_id : NAN, 0);
    write_string(writer, "state", STATE_NAMES[state_of(hood, one)]);
    write_real(writer, "share", claim ? slice_share(claim->slice) : NAN, 3);
    write_real(writer, "worth", claim ? one->unit.demand.worth : NAN, 3);
    write_real(writer, "east_m", post->placed ? post->centre.x : NAN, 1);
    write_real(writer, "north_m", post->placed ? post->centre.y : NAN, 1);
    write_real(writer, "radius_m", post->radius_m > 0 ? post->radius_m : NAN, 1);
    write_real(writer, "silent_s", one->heard ? neighbour_silent_s(hood, one) : NAN, 1);
    write_real(writer, "clock_offset_ms",
               one->heard ? (double)neighbour_clock_error_us(hood, one) / 1e3 : NAN, 1);
    write_bool(writer, "same_peers", one->heard && one->peers_digest == hood->peers_digest);
    bool troubled = false;
    for (size_t kind = 0; kind < COUNT_OF(TROUBLES) && !troubled && !one->apart; kind++)
        troubled = TROUBLES[kind].find(hood, one, text);
    write_string(writer, "trouble", troubled ? text : NULL);
    write_end(writer);
}

static const char *own_state(const struct neighbourhood *hood)
{
    if (hood->near_count > 0 && hood->term <= hood->first_term + TERMS_AHEAD)
        return "starting";
    return STATE_NAMES[hood->own.demand.fallen_back ? FALLBACK : SHARING];
}

void report_neighbours(const struct engine *engine, struct writer *writer)
{
    const struct neighbourhood *hood = engine->neighbourhood;
    if (!hood)
        return;
    write_object(writer, "neighbours");
    write_string(writer, "state", own_state(hood));
    write_metric(writer, &(struct metric){.name = "cmass_held_share_ratio",
                                          .help = "What the neighbours left of the channel."});
    write_real(writer, "share", slice_share(hood->held), 3);
    write_metric(writer, &(struct metric){
                             .name = "cmass_share_worth",
                             .help = "What more of the channel would gain, in objects a channel."});
    write_real(writer, "worth", hood->own.demand.worth, 3);
    write_counter(writer, "notes_sent", hood->notes_sent, "cmass_notes_sent_total",
                  "Datagrams sent to neighbours.");
    write_counter(writer, "notes_heard", hood->notes_heard, "cmass_notes_heard_total",
                  "Datagrams from neighbours that passed the checks.");

    uint64_t counts[STATE_COUNT] = {0};
    for (size_t i = 0; i < hood->count; i++)
        counts[state_of(hood, &hood->all[i])]++;
    write_metric(writer, &(struct metric){.name = "cmass_neighbours",
                                          .help = "Other units on the channel.",
                                          .label = "state"});
    write_object(writer, "count");
    for (size_t state = 0; state < STATE_COUNT; state++)
        write_uint(writer, STATE_NAMES[state], counts[state]);
    write_end(writer);

    write_list(writer, "peers");
    for (size_t i = 0; i < hood->count; i++)
        write_neighbour(hood, &hood->all[i], writer);
    write_end(writer);
    write_end(writer);
}

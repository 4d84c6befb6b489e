/* What units tell each other, and what that shows of their clocks and their configurations. */
#include "engine/neighbours/neighbourhood.h"

#include "lib/base/random.h"
#include "lib/base/util.h"
#include "lib/radio/radio.h"

#include <stdlib.h>

#define LAG_RUN 10        /* Notes, of which the quickest counts. */
#define TALKATIVE_S 2.0   /* After a longer silence, a neighbour gets one note a term. */
#define OFF_THE_PLANE 1e7 /* Metres. It stands for a place that our plane does not map. */

static uint32_t radio_digest(const struct settings *settings)
{
    const struct cmass_params *params = &settings->params;
    bool ideal = params->profile == CMASS_PROFILE_IDEAL;
    bool ip = params->profile == CMASS_PROFILE_IP;
    const uint64_t values[] = {params->profile,
                               ideal ? params->sharing : 0,
                               params->period_us,
                               radio_lead_us(params),
                               radio_upload_us(params),
                               settings->radio.bandwidth_hz,
                               ip ? (uint64_t)llround(1e3 * params->rate_mbit) : 0,
                               ideal || ip ? 0 : (uint64_t)llround(1e6 * params->channel_share),
                               ideal || ip ? 0 : (uint64_t)llround(1e6 * params->max_duty)};
    uint64_t digest = 0;
    for (size_t i = 0; i < COUNT_OF(values); i++)
        digest = random_fork(digest, values[i]);
    return (uint32_t)digest;
}

static bool has_origin(const struct neighbourhood *hood)
{
    return !isnan(hood->settings->params.latitude_deg);
}

static struct cmass_position position_of(const struct neighbourhood *hood, struct vec place)
{
    if (!has_origin(hood))
        return (struct cmass_position){.east_m = place.x, .north_m = place.y};
    return earth_from_local(&hood->earth, place);
}

/* False unless both units have a latitude, or neither has. */
static bool locate(const struct neighbourhood *hood, const struct cmass_position *position,
                   struct vec *place)
{
    *place = (struct vec){position->east_m, position->north_m};
    if (has_origin(hood) != (position->form == CMASS_WGS84))
        return false;
    if (has_origin(hood) &&
        !earth_to_local(&hood->earth, position->latitude_deg, position->longitude_deg, place))
        *place = (struct vec){OFF_THE_PLANE, 0};
    return true;
}

static int64_t lag_us(const struct neighbour *neighbour)
{
    return neighbour->lags_us[neighbour->lags_us[1] < neighbour->lags_us[0]];
}

/* Sending */

static void write_own_part(const struct neighbourhood *hood, struct note *note)
{
    const struct claimant *own = &hood->own;
    *note = (struct note){.sender = own->address,
                          .site_id = hood->settings->site.id,
                          .time_us = hood->time_us,
                          .radio_digest = radio_digest(hood->settings),
                          .peers_digest = hood->peers_digest,
                          .antenna = position_of(hood, own->post.antenna),
                          .centre = position_of(hood, own->post.centre),
                          .radius_m = (float)own->post.radius_m,
                          .reuse_m = (float)own->post.reuse_m,
                          .demand = own->demand};
    for (uint64_t ahead = 0; hood->term && ahead <= TERMS_AHEAD; ahead++)
        if (unit_claim(own, hood->term + ahead))
            note->claims[note->claim_count++] = *unit_claim(own, hood->term + ahead);
    if (hood->near_count == 0)
        return;
    const struct claimant *other = &hood->near[hood->frames % hood->near_count]->unit;
    note->other = other->address;
    note->has_other_antenna = other->post.placed;
    note->other_antenna = position_of(hood, other->post.antenna);
}

static void send_note(struct neighbourhood *hood, const struct neighbour *to, struct note *note)
{
    note->recipient = to->unit.address;
    note->listed = !to->guest;
    note->near = !to->apart;
    note->peers_differ = to->stray.family != ADDRESS_NONE;
    note->has_lag = to->lag_count > 0;
    note->lag_us = lag_us(to);
    note->your_worth = to->remembered.worth;
    note->your_need = to->remembered.need;
    hood->send(hood->context, &to->unit.address, note);
    hood->notes_sent++;
}

void neighbourhood_send_notes(struct neighbourhood *hood, bool new_term)
{
    struct note note;
    write_own_part(hood, &note);
    for (size_t i = 0; i < hood->near_count; i++) {
        const struct neighbour *to = hood->near[i];
        if (new_term || (to->heard && neighbour_silent_s(hood, to) < TALKATIVE_S))
            send_note(hood, to, &note);
    }
    /* Those that are apart take turns, in case this unit or one of them has moved. */
    if (new_term && hood->count > 0 && hood->all[hood->term % hood->count].apart)
        send_note(hood, &hood->all[hood->term % hood->count], &note);
}

/* Hearing */

/* A Tick has no time of arrival. A note may be of the next frame, but not of a time between two. */
static int64_t lag_of(const struct neighbourhood *hood, uint64_t sent_us, uint64_t now_us)
{
    if (hood->settings->frame.clock == FRAME_CLOCK_SYSTEM)
        return (int64_t)(now_us - sent_us);
    int64_t period_us = hood->settings->params.period_us;
    int64_t lag_us = (int64_t)(hood->time_us - sent_us) + period_us;
    int64_t phase_us = (lag_us % period_us + period_us + period_us / 2) % period_us - period_us / 2;
    return lag_us < 0 ? lag_us : phase_us;
}

static void time_note(const struct neighbourhood *hood, struct neighbour *from,
                      const struct note *note, uint64_t now_us)
{
    from->has_our_lag = note->has_lag;
    from->our_lag_us = note->lag_us;
    if (!hood->term)
        return;
    int64_t sample_us = lag_of(hood, note->time_us, now_us);
    if (from->lag_count % LAG_RUN == 0) {
        from->lags_us[1] = from->lag_count ? from->lags_us[0] : sample_us;
        from->lags_us[0] = sample_us;
    }
    from->lags_us[0] = sample_us < from->lags_us[0] ? sample_us : from->lags_us[0];
    from->lag_count = from->lag_count % LAG_RUN + 1;
}

/* No delay makes a note come before it was sent. */
int64_t neighbour_clock_error_us(const struct neighbourhood *hood,
                                 const struct neighbour *neighbour)
{
    int64_t guard_us = hood->settings->neighbours.guard_us;
    if (neighbour->lag_count && lag_us(neighbour) < -guard_us)
        return -lag_us(neighbour);
    return neighbour->has_our_lag && neighbour->our_lag_us < -guard_us ? neighbour->our_lag_us : 0;
}

static void compare_peers(struct neighbourhood *hood, struct neighbour *from,
                          const struct note *note)
{
    if (note->peers_digest != from->peers_digest || address_equal(&note->other, &from->stray))
        from->stray = (struct address){0};
    from->peers_digest = note->peers_digest;
    if (note->other.family == ADDRESS_NONE || unit_key(&note->other) == hood->own.key ||
        neighbourhood_find(hood, &note->other))
        return;
    struct post post = {0};
    post.placed = note->has_other_antenna && locate(hood, &note->other_antenna, &post.antenna);
    if (!neighbourhood_is_apart(hood, &post))
        from->stray = note->other;
}

static void take_note(struct neighbourhood *hood, struct neighbour *from, const struct note *note)
{
    from->heard = true;
    from->heard_frame = hood->frames;
    from->site_id = note->site_id;
    from->radio_differs = note->radio_digest != radio_digest(hood->settings);
    from->omits_us = !note->listed;
    from->says_peers_differ = note->peers_differ;
    from->unit.demand = note->demand;
    if (note->demand.need > 0)
        from->remembered = note->demand;
    if (!from->apart)
        neighbourhood_recall_need(hood, note->your_worth, note->your_need);
    /* A claim from further ahead could outlast its sender's silence after a restart. */
    for (const struct term_claim *claim = note->claims; claim < note->claims + note->claim_count;
         claim++)
        if (hood->term && claim->term + 1 >= hood->term && claim->term <= hood->term + TERMS_AHEAD)
            from->unit.claims[claim->term % TERMS_KEPT] = *claim;
}

static void answer(struct neighbourhood *hood, const struct neighbour *to)
{
    struct note note;
    write_own_part(hood, &note);
    send_note(hood, to, &note);
}

enum drop neighbourhood_hear(struct neighbourhood *hood, const struct address *source,
                             const struct note *note, uint64_t now_us)
{
    struct neighbour *from = neighbourhood_find(hood, source);
    bool misnamed =
        unit_key(&note->sender) != unit_key(source) || unit_key(&note->recipient) != hood->own.key;
    if ((!from || from->guest) && (misnamed || !note->listed || unit_key(source) == hood->own.key))
        return DROP_NOT_ALLOWED;

    struct post post = {.radius_m = note->radius_m, .reuse_m = note->reuse_m};
    post.placed =
        locate(hood, &note->antenna, &post.antenna) && locate(hood, &note->centre, &post.centre);
    bool apart = neighbourhood_is_apart(hood, &post);
    bool is_new = !from;
    if (is_new && !apart && !(from = neighbourhood_add_guest(hood, source)))
        return DROP_QUEUE_FULL;
    hood->notes_heard++;
    if (!from) {
        if (note->near)
            answer(hood,
                   &(struct neighbour){.unit.address = *source, .guest = true, .apart = true});
        return DROP_NONE;
    }

    from->unit.post = post;
    from->misnamed = misnamed;
    if (is_new || apart != from->apart)
        neighbourhood_survey(hood);
    take_note(hood, from, note);
    time_note(hood, from, note, now_us);
    compare_peers(hood, from, note);
    if (apart && note->near)
        answer(hood, from);
    return DROP_NONE;
}

/* What senders can say of each other's claims, and the record that each earns by it. */
#include "lib/base/bits.h"
#include "perception/tracker/core.h"

#define RECORD_S 20.0
#define LYING_S 1.5      /* Of refuted tracks, */
#define LYING_SHARE 0.05 /* beyond this share of the seconds of confirmed ones. */

#define MISPLACED_M 5.0
#define MISPLACED_MPS 1.5

#define WITNESSES 2
#define WITNESS_TRIES 6
#define WITNESS_AGAIN_S 0.3
#define MOST_DOUBT_S 3.0
#define WITNESS_FRESH_S 1.5
#define SURE_RANGE_M 30.0 /* Any sensor that is fit to send lists sees this far. */
#define MAX_RANGE_M 60.0
/* Of the range to which it has listed. The pole needs no second witness, and so must be surer. */
#define REACH_SHARE 0.7
#define POLE_REACH_SHARE 0.4
#define OWN_BODY_M 3.5 /* From a station's reference point to its centre, with some error. */
#define MARGIN_M 0.5   /* By which a line of sight must clear a road user. */

static void judge_senders(struct tracker *tracker, double elapsed_s)
{
    double fade = exp(-elapsed_s / RECORD_S);
    tracker->witness_count = 0;
    tracker->stats.senders = tracker->stats.doubted_senders = 0;
    for (uint32_t i = 0; i < tracker->sender_end; i++) {
        struct sender *sender = &tracker->senders[i];
        if (!sender->used)
            continue;
        sender->expected *= fade;
        sender->vanished *= fade;
        sender->confirmed = sender->confirmed * fade + sender->shared_count * elapsed_s;
        sender->refuted *= fade;
        sender->reach_m *= fade;
        sender->lying =
            !is_ours(sender) && sender->refuted > LYING_S + LYING_SHARE * sender->confirmed;
        tracker->stats.senders++;
        tracker->stats.doubted_senders += sender->lying;
        if (sender->lists && !sender->lying && !is_points(sender) &&
            tracker->now_s - sender->list_s < WITNESS_FRESH_S)
            tracker->witnesses[tracker->witness_count++] = sender;
    }
}

static struct vec place_of(const struct tracker *tracker, const struct sender *sender)
{
    return vec_step(vec_sub(sender->position, sender->offset), sender->velocity,
                    tracker->now_s - sender->list_s);
}

static bool has_view(const struct track *track, const struct sender *sender)
{
    if (!bits_has(track->sender_bits, sender->slot % SENDER_BITS))
        return false;
    for (const struct view *view = track->views; view; view = view->next_of_track)
        if (view->sender == sender)
            return true;
    return false;
}

/* A vehicle that only lists is the nearest vehicle to its own position that it does not list. */
static void find_stations(struct tracker *tracker)
{
    for (uint32_t i = 0; i < tracker->track_end; i++) {
        struct track *track = &tracker->tracks[i];
        track->station = track->views && track->beacon ? track->beacon->sender : NULL;
    }
    for (size_t i = 0; i < tracker->witness_count; i++) {
        const struct sender *sender = tracker->witnesses[i];
        if (sender->source != TRACKER_FROM_VEHICLE)
            continue;
        struct vec place = place_of(tracker, sender);
        struct track *nearest = NULL;
        for (size_t j = grid_near(tracker, place, OWN_BODY_M); j-- > 0;) {
            struct track *track = tracker->near[j];
            if (track->views && track->live_count && track->kind != CMASS_KIND_PEDESTRIAN &&
                (!nearest ||
                 vec_distance(track->place, place) < vec_distance(nearest->place, place)) &&
                (track->station == sender || !has_view(track, sender)))
                nearest = track;
        }
        if (nearest && !nearest->station)
            nearest->station = sender;
    }
}

static bool in_sight(struct tracker *tracker, struct vec from, const struct track *target)
{
    struct vec to = target->place;
    if (walls_block(tracker->params.walls, from, to))
        return false;
    size_t count = grid_near(tracker, vec_scale(vec_add(from, to), 0.5),
                             vec_distance(from, to) / 2 + OWN_BODY_M);
    for (size_t i = 0; i < count; i++) {
        const struct track *track = tracker->near[i];
        /* A sender can't hide one claim behind another. */
        if (track == target || !track->views || !track->live_count ||
            (track->live_count == 1 && target->eldest &&
             track->eldest->sender == target->eldest->sender))
            continue;
        struct footprint box = track_footprint(track);
        box.half_length_m += MARGIN_M;
        box.half_width_m += MARGIN_M;
        if (footprint_blocks(&box, from, to) && !footprint_contains(&box, from) &&
            !footprint_contains(&box, to))
            return false;
    }
    return true;
}

/* Whether the pole, or two other senders, should have listed it and have not. */
static bool is_refuted(struct tracker *tracker, const struct track *track)
{
    int against = 0;
    int tries = 0;
    for (size_t i = 0; i < tracker->witness_count && against < WITNESSES; i++) {
        const struct sender *witness = tracker->witnesses[i];
        if (tries >= WITNESS_TRIES && !is_pole(witness))
            continue;
        struct vec from = place_of(tracker, witness);
        double share = is_pole(witness) ? POLE_REACH_SHARE : REACH_SHARE;
        double range_m = clamp(share * witness->reach_m, SURE_RANGE_M, MAX_RANGE_M);
        if (witness->range_m > 0)
            range_m = lesser(range_m, witness->range_m);
        double squared_m2 = vec_square(vec_sub(track->place, from));
        if (squared_m2 > square(range_m) || squared_m2 < square(OWN_BODY_M) ||
            (!is_pole(witness) && (has_view(track, witness) || tries++ >= WITNESS_TRIES)))
            continue;
        if (in_sight(tracker, from, track))
            against += is_pole(witness) ? WITNESSES : 1;
    }
    return against >= WITNESSES;
}

static bool is_misplaced(struct tracker *tracker, const struct track *track)
{
    for (size_t i = grid_near(tracker, track->place, MISPLACED_M); i-- > 0;) {
        const struct track *other = tracker->near[i];
        if (other->views && other->believed_count > 1 && other != track &&
            other->kind == track->kind &&
            vec_distance(other->state.velocity, track->state.velocity) < MISPLACED_MPS &&
            !has_view(other, track->eldest->sender))
            return true;
    }
    return false;
}

bool witnesses_refute(struct tracker *tracker, struct track *track)
{
    if (fabs(tracker->now_s - track->checked_s) > WITNESS_AGAIN_S) {
        /* A lorry that passes the witnesses does not make it true. */
        bool refuted = is_refuted(tracker, track);
        double more_s = (refuted ? 2 : -1) * WITNESS_AGAIN_S;
        track->doubt_s = clamp(track->doubt_s + more_s, 0, MOST_DOUBT_S);
        track->refuted = refuted || (track->live_count && track->doubt_s > 2 * WITNESS_AGAIN_S);
        track->misplaced = track->eldest && is_misplaced(tracker, track);
        track->checked_s = tracker->now_s;
    }
    return track->refuted;
}

void witnesses_gather(struct tracker *tracker, double elapsed_s)
{
    judge_senders(tracker, elapsed_s);
    find_stations(tracker);
}

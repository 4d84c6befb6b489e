/*
 * Shares one channel, and the vehicles on it, among units without a leader. docs/neighbours.md has
 * the protocol. Its safety rests on three rules:
 *
 *  1. For any two units, their names alone give each point of the channel, and each vehicle, to one
 *     of them by default.
 *  2. A unit uses only what it has claimed for the term, and never changes a claim.
 *  3. What is a neighbour's by default, it uses only if it knows that neighbour's claim to lack it.
 *
 * All else only makes the claims good ones. Times are Unix microseconds.
 */
#ifndef ENGINE_NEIGHBOURS_NEIGHBOURHOOD_H
#define ENGINE_NEIGHBOURS_NEIGHBOURHOOD_H

#include "lib/geo/earth.h"
#include "proto/note.h"
#include "proto/settings.h"

/* A claim is made so many terms ahead. Those of the last term are kept for the vehicles' gates. */
#define TERMS_AHEAD (NOTE_MAX_CLAIMS - 1)
#define TERMS_KEPT (TERMS_AHEAD + 2)

/* Units that list this one, and that it does not list. */
#define MAX_GUESTS 8
#define MAX_NEIGHBOURS (SETTINGS_MAX_PEERS + MAX_GUESTS)

/* Where a unit stands, and what it watches, on our plane. */
struct post {
    bool placed; /* False while it is unheard, or if only one of us has a latitude. */
    struct vec antenna;
    struct vec centre;
    double radius_m; /* 0 while its perception is down. */
    double reuse_m;
};

/* What a unit has said, as far as it bears on a schedule. */
struct claimant {
    struct address address;
    uint64_t key; /* Follows from the address. */
    struct post post;
    struct demand demand;
    struct term_claim claims[TERMS_KEPT]; /* A ring by term. A term of 0 is no claim. */
};

struct neighbour {
    struct claimant unit;
    bool guest;
    bool heard;
    uint64_t heard_frame;
    bool apart;

    /* Only for reports, and for the notes to it. */
    struct demand remembered; /* Its last that had a need. */
    uint64_t live_frame;      /* The last in which its claim was known, or it was silent. */
    uint32_t site_id;
    uint32_t peers_digest;
    bool radio_differs;
    bool misnamed;          /* We disagree on the address of one of us. */
    bool omits_us;          /* We are its guest. */
    bool says_peers_differ; /* It has a `stray` of ours. */
    struct address stray;   /* A neighbour of its own that we lack, and that may be near us. */
    uint32_t lag_count;
    int64_t
        lags_us[2]; /* The least arrival less sending time, in this run of notes and the last. */
    bool has_our_lag;
    int64_t our_lag_us;
};

/* Means over the last frames in which the unit held anything. */
struct appetite {
    uint32_t frames;
    uint32_t upset_frames; /* Until the shares are again those that the needs ask for. */
    double share;
    double worth;
    double starved; /* The share of them in which it held too little for any upload. */
};

typedef void note_send_fn(void *context, const struct address *to, const struct note *note);

struct neighbourhood {
    const struct settings *settings;
    struct earth_plane earth;
    note_send_fn *send;
    void *context;

    struct claimant own;
    uint64_t frames;
    uint64_t time_us; /* Of the last frame. */
    uint64_t term;    /* 0: no frame has run since the start. */
    uint64_t first_term;
    struct appetite appetite;
    struct slice held; /* In the last frame. */

    struct neighbour all[MAX_NEIGHBOURS]; /* The listed ones, and then the guests. */
    size_t count;
    struct neighbour *near[MAX_NEIGHBOURS]; /* Those that are not known to be apart. */
    size_t near_count;
    uint32_t peers_digest;
    uint64_t notes_sent;
    uint64_t notes_heard;
};

/* The settings must last. NULL when out of memory; free() it in the end. */
struct neighbourhood *neighbourhood_new(const struct settings *settings, note_send_fn *send,
                                        void *context);

/* After the settings, or a neighbour's post, have changed. */
void neighbourhood_survey(struct neighbourhood *hood);

/* Forgets all that it was told. */
void neighbourhood_clear(struct neighbourhood *hood);

/* A former self may have made claims that this one does not know. It stays silent until they end.
 */
void neighbourhood_restart(struct neighbourhood *hood);

/* NULL if it is neither listed nor a guest. */
struct neighbour *neighbourhood_find(struct neighbourhood *hood, const struct address *address);

/* NULL if there is no room. Survey afterwards. */
struct neighbour *neighbourhood_add_guest(struct neighbourhood *hood,
                                          const struct address *address);

/* Under the external clock, now_us is ignored. It may answer at once. */
enum drop neighbourhood_hear(struct neighbourhood *hood, const struct address *source,
                             const struct note *note, uint64_t now_us);

/* A vehicle that could be asked for data. */
struct prospective {
    uint32_t station_id;
    struct vec place;
    struct vec velocity_mps;
    bool suits_part; /* Its link is good enough to share it with a nearer unit. */
};

/* What the unit knows at the start of a frame. */
struct situation {
    uint64_t time_us;
    bool watching; /* Its perception process reports. */
    /* Asked only once a term, for each index below `vehicles`. False if there is none. */
    bool (*vehicle_at)(const void *context, size_t index, struct prospective *vehicle);
    size_t vehicles;
    const void *context;
};

/* Starts a frame: claims what is due, sends the notes, and returns what the unit may use. */
struct share neighbourhood_open_frame(struct neighbourhood *hood,
                                      const struct situation *situation);

/* In which parts of this frame it may ask the vehicle: bits that follow each other. */
unsigned neighbourhood_held_parts(const struct neighbourhood *hood, uint32_t station_id);

/* `worth` is as share_worth() returns it. */
void neighbourhood_close_frame(struct neighbourhood *hood, double worth);

/* Between the files of this folder, and for reports */

#define FOR_EACH_NEAR(one, hood)                                                                   \
    for (struct neighbour *const *(one) = (hood)->near; (one) < (hood)->near + (hood)->near_count; \
         (one)++)

#define SAME_PLACE_M 1.0

/* The order of the slices of two units that negotiate. */
static inline bool unit_goes_first(const struct claimant *unit, const struct claimant *other)
{
    return unit->demand.colour != other->demand.colour ? unit->demand.colour < other->demand.colour
                                                       : unit->key < other->key;
}

void neighbourhood_claim_vehicles(const struct neighbourhood *hood,
                                  const struct situation *situation, struct term_claim *claim);

/* NULL if it is not known. */
static inline const struct term_claim *unit_claim(const struct claimant *unit, uint64_t term)
{
    const struct term_claim *claim = &unit->claims[term % TERMS_KEPT];
    return term && claim->term == term ? claim : NULL;
}

/* Whether its claims come in time. */
static inline bool neighbour_is_live(const struct neighbourhood *hood,
                                     const struct neighbour *neighbour)
{
    return unit_claim(&neighbour->unit, hood->term) != NULL;
}

static inline double neighbour_silent_s(const struct neighbourhood *hood,
                                        const struct neighbour *neighbour)
{
    return (double)(hood->frames - neighbour->heard_frame) * hood->settings->params.period_us / 1e6;
}

/* 0 unless its clock is surely further from ours than the guard. Positive: it is ahead. */
int64_t neighbour_clock_error_us(const struct neighbourhood *hood,
                                 const struct neighbour *neighbour);

uint64_t neighbourhood_term_us(const struct neighbourhood *hood);
void neighbourhood_send_notes(struct neighbourhood *hood, bool new_term);
void neighbourhood_dismiss_guests(struct neighbourhood *hood);
bool neighbourhood_is_apart(const struct neighbourhood *hood, const struct post *post);

/* A unit that knows nothing of its own need goes on from what a neighbour remembers. */
void neighbourhood_recall_need(struct neighbourhood *hood, double worth, double need);

/* The same for an address with and without an interface. */
uint64_t unit_key(const struct address *address);

#endif

/*
 * The tracker's tables. A sender's objects are followed as its views, in its own shifted frame. A
 * track is the fusion of the views, one from each sender, that are of one road user.
 */
#ifndef PERCEPTION_TRACKER_CORE_H
#define PERCEPTION_TRACKER_CORE_H

#include "perception/tracker/auction.h"
#include "perception/tracker/likeness.h"
#include "perception/tracker/tracker.h"

#define KINDS 4
#define VIEWS_PER_TRACK 16    /* On average: it sizes the table. */
#define VIEWS_PER_SENDER 1024 /* Or an eighth of the table. */
#define FETCHED_VIEWS 64
#define SENDER_BITS 256
#define TRIAL_HITS 7 /* An object that one sender has listed so often is no passing error. */
#define TRAITS 2
#define TRAIT_VALUES (2UL * KINDS)
#define PATH_SLOTS (1U << 18)
#define LANE_LINES 25
#define LANES_PER_LINE 24
#define LANE_STATES 4
#define ECHO_FRAMES 16
#define GRID_SIDE 64 /* Cells. Ground beyond them wraps around. */
#define GRID_CELL_M 8.0
#define LEAST_TRUST 0.01
#define SILENCE_S 1.2   /* A sender speaks at least once a second. */
#define SETTLED_VAR 0.1 /* Of an offset that is known. */
#define USUAL_GNSS_VAR 1.0
#define MAX_SIGMAS 4.5     /* Of an offset. */
#define SENDER_KEPT_S 30.0 /* With its record and its offset. */
#define SAME_LIST_S 0.02   /* Messages that are stamped closer than this are parts of one list. */

/* How a GNSS error wanders, in m²/s: 1 m with a correlation time of 40 s. */
#define DRIFT_M2PS 0.05
/* Slower than this, a velocity shows no heading, and a standard list may rest its object. */
#define STANDING_MPS 0.5
#define DRIVING_MPS 3.0 /* Faster than a walk. */

struct sender {
    uint32_t station_id;
    enum tracker_source source;
    uint32_t slot;
    bool used;
    bool tied; /* Its offset against the others is known. */
    bool surveyed;
    bool listing; /* Since the last frame. */
    bool lying;
    /* These stand here so that fusing a view reads little of its sender. */
    struct vec offset; /* Its GNSS error. */
    double offset_var; /* Against the tracks. */
    double trust;      /* From 1 down to LEAST_TRUST: it scales the weight of all its views. */
    double group_var;  /* Of the error that all tracks of its group share. */

    double heard_s;
    struct view *views;
    struct view *twin; /* NULL, except while two tracks are compared. */
    uint32_t view_count;
    uint32_t sole_count;   /* Tracks that only it has. */
    uint32_t shared_count; /* Those that it lists, and another sender has too. */

    /* Its newest list. */
    uint32_t lists;
    double list_s;
    struct vec position;
    struct vec velocity;
    double range_m;

    /* Its habits, as running means. */
    double period_s;
    double repeats[2]; /* Of moving and of standing objects: the share named in the next list. */
    unsigned repeat_samples[2];
    double keeps_ids;    /* The share of objects that come under the same id again. */
    double noise[2];     /* Of positions and velocities: the true variance over the stated one. */
    double roughness[2]; /* Of both: what each (m/s)² of speed adds to the variance. */
    struct pace {
        double gone;   /* Sums over fast objects, of the way gone times the way stated, */
        double stated; /* and of the way stated squared. */
    } pace[2];         /* In its lists, and in its beacons. */
    double reach_m;    /* How far off it lists what others confirm. */

    /* How its GNSS error is followed. */
    double gnss_var;
    double drift_m2ps;  /* How fast its error wanders. */
    double drift_s;     /* The time of the list up to which that is followed. */
    double slip_m2ps;   /* How fast what is not followed adds up. */
    struct vec learned; /* By how much the others have moved its offset since the last frame. */
    double fresh;       /* The share of its first fix that no group has drawn on yet. */
    double group_info;  /* What its group has learned of the error that all its tracks share. */
    struct vec moved;   /* How far the offset has gone in about the last second. */
    struct sender *group;
    bool on_lanes; /* Its group is the one whose error the lanes help to follow. */

    /* Its record, in fading counts. */
    double vanished;        /* New objects that only it had, and that did not last. */
    double expected;        /* As many as an average sender has in as many lists. */
    double confirmed;       /* Seconds of tracks that others had too. */
    double refuted;         /* And of those that others should have had. */
    uint32_t refuted_count; /* Such tracks in this frame. */

    struct view *first_views[FETCHED_VIEWS]; /* As of the last frame: see sender_fetch(). */
};

/* Where an object is first listed. A path is where road users of its kind have gone its way. */
enum birth {
    BIRTH_IN_FIRST_LIST,
    BIRTH_FIRST_ON_PATH,
    BIRTH_ON_PATH,
    BIRTH_ON_TRAIL, /* Only one or two have. */
    BIRTH_ELSEWHERE,
    BIRTH_AT_POLE, /* Anywhere, by our own sensor. */
    BIRTHS,
};

struct births {
    double outcomes[BIRTHS][2];  /* Trials, by whether the object was real. */
    double vanished[TRIAL_HITS]; /* False objects that were listed again so often, or more. */
    double traits[TRAITS][TRAIT_VALUES][2]; /* The same, by kind and motion, and by range. */
    double all[2];
    double lists;
    double passed_s;           /* Summed over all tracks. */
    uint8_t paths[PATH_SLOTS]; /* Counts of tracks, by a hash of cell, kind and way. */
    uint32_t next_path;        /* To fade. */
    double owed;               /* Paths that are due to fade. */
};

/* Where vehicles cross a line of the grid, going one way. */
struct lane {
    double aside_m; /* Along the line, from the centre. */
    double slope;   /* Of their way, against the line's normal. */
    double passes;  /* 0 in a free slot. */
};

struct lanes {
    struct lane lines[4][LANE_LINES][LANES_PER_LINE]; /* By the way that they are crossed. */
    double covariance[LANE_STATES][LANE_STATES];
    struct vec error;   /* Of the lanes, as they are stored. */
    struct vec owed;    /* The group's error, until the next frame takes it out. */
    double scatter_var; /* Of vehicles around their lane's middle. */
};

struct view {
    struct sender *sender; /* NULL in a free slot. */
    struct track *track;   /* NULL only while its list is being added, or once it is given up. */
    struct view *next_of_sender;
    struct view *next_of_track; /* Valid within tracker_step(). Also chains the free slots. */
    uint32_t id;
    uint32_t list; /* The sender's `lists` when it was last named. */
    uint32_t hits;
    enum cmass_kind kind;
    float missed; /* Lists that should have named it since. */
    float rest_s; /* While it is not live: how long it is taken to go on standing. */
    bool beacon;
    bool listed;        /* Since the last frame. */
    bool echoed;        /* Its last measurement was like our broadcast. */
    bool live;          /* In the last frame, its sender still had it. */
    bool contested;     /* It is in the auction of tracks that is under way. */
    bool still;         /* It stands, and its track has for a while. */
    bool has_travelled; /* From points: it has moved as its kind does, and not just drifted. */
    bool on_trial;
    bool atypical; /* If it vanishes, that counts only against its sender. */
    bool has_heading;
    uint8_t vanished_at; /* On trial: its `hits`, while it counts as false. */
    bool excused;        /* It then counts for little. */
    uint8_t traits[TRAITS];

    struct kinematics state;
    double first_s;
    double bias_var; /* Of the error that does not average out, such as that of a box's centre. */
    float heading_deg;
    float size_m[3];
    float evidence;  /* From points: the mean log-odds of the detector's confidence. */
    float jitter_m2; /* The mean square of how far it is seen from its forecast. */
    int kind_votes;  /* The lead of `kind` over all others, as in Boyer and Moore's vote. */
    enum birth birth;
    struct vec origin; /* Where it was first seen. */
    struct vec seen;   /* Its last measured position and velocity. */
    struct vec seen_mps;

    /* Its part in the track, which is taken out again to compare it with the other views. */
    struct part {
        double weight;
        double velocity_weight;
        double shared;       /* weight² times the sender's offset_var. */
        struct vec position; /* Weighted, and from the track's. */
        struct vec velocity;
    } part;
};

/* What we said of a track in recent frames. */
struct spoken {
    uint32_t count;
    float x[ECHO_FRAMES]; /* From the centre. */
    float y[ECHO_FRAMES];
    float vx[ECHO_FRAMES];
    float vy[ECHO_FRAMES];
    float before_s[ECHO_FRAMES]; /* The newest. */
    double newest_s;
};

struct track {
    /* What every view of it needs in each frame comes first, to share a cache line. */
    struct view *views;  /* Valid within tracker_step(). */
    double rest_s;       /* How long it would be held as standing, if nobody had it any more. */
    uint32_t view_count; /* As the frame began. */
    uint32_t live_count;
    uint32_t believed_count; /* Of the live views, those that is_believed(). */
    bool used;
    bool established; /* Two senders have had it, or one for long. */

    struct vec place;           /* At the last frame: where the grid has it. */
    struct track *next_in_cell; /* Also chains the free slots. */
    struct view *held;          /* By the sender whose list is being added, or NULL. */
    struct kinematics state;    /* At its newest measurement. */
    struct part sum;            /* Of its views' weights. */
    enum cmass_kind kind;
    uint32_t fusions;

    struct view *eldest; /* Of the live views, and of the believed ones if it has any. */
    struct view *beacon;
    struct track *heir;                     /* Where its only view has gone. */
    uint64_t sender_bits[SENDER_BITS / 64]; /* Of its views' senders, by slot: a Bloom filter. */
    uint32_t listed_count;                  /* Stations that have listed it since the last frame. */

    uint64_t id; /* 0 until it is first passed on. */
    double born_s;
    struct vec ahead;
    double size_m[3];
    const struct sender *station;
    double group_var;
    double score;            /* The log-odds that it is real. */
    uint32_t paths[2];       /* The last that it has trodden. */
    const struct lane *line; /* The last that it has crossed. */
    double checked_s;        /* When witnesses were last sought, */
    double passed_s;         /* it was last passed on, */
    double moved_s;          /* and it last moved. */
    struct vec usual_mps;    /* Its velocity, as a running mean, */
    double swerve_var;       /* and the mean square of its differences from that. */
    double doubt_s;          /* How long it stays refuted if the witnesses lose sight of it. */

    bool treads; /* A path with a way. */
    bool refuted;
    bool misplaced; /* Others agree on one like it nearby, which its only sender lacks. */
    bool passed;
};

/* An object of the list that is being added. */
struct sighting {
    const struct tracker_object *object;
    double time_s;
    double position_var;
    struct vec velocity_mps;
    double velocity_var;
    struct view *view;
};

/* A view against the other views of a track. */
struct pairing {
    struct view *view;
    struct track *track;
    struct vec apart;
    double var;        /* Of `apart`, without the senders' offsets. */
    double offset_var; /* Of the others' offsets. */
    double velocity_squared;
    double likeness; /* In all but place. */
};

/* Senders that are joined by common tracks. */
struct group {
    const struct sender *surveyor;
    struct vec survey; /* Its offset, which should be none. */

    /* An `info` is 1 / variance. */
    double info;
    double news;  /* What this frame adds to it. */
    double fresh; /* What is still to come from first fixes. */
    struct vec pull;
    double pull_weight;

    struct vec learned;
    double grip; /* The sum of 1 / slip_m2ps. */
    bool active; /* Not all are silent. */
    bool on_lanes;
};

struct tracker {
    struct tracker_params params;
    struct tracker_stats stats;
    uint64_t last_id;
    double now_s;
    double frame_s; /* Of the last frame, or of the first input. NAN before that. */

    /* Each table is in use below its `_end`. */
    struct sender *senders;
    uint64_t *sender_keys;
    uint32_t sender_end;
    struct view *views;
    struct view *free_views;
    uint32_t view_end;
    struct track *tracks;
    struct track *free_tracks;
    struct spoken *spoken; /* By track. */
    uint32_t track_end;
    uint32_t track_count;
    struct track *cells[GRID_SIDE * GRID_SIDE];

    struct births births;
    struct lanes lanes;
    double roughness[2]; /* Of all senders: a new one starts from it. */

    /* Scratch space. */
    struct sighting sightings[TRACKER_MAX_OBJECTS];
    struct auction_row rows[TRACKER_MAX_OBJECTS];
    struct pairing options[TRACKER_MAX_OBJECTS][AUCTION_OPTIONS];
    struct pairing pairings[TRACKER_MAX_OBJECTS];
    struct auction_column *columns;
    struct group *groups;
    struct track **near;
    struct sender **witnesses;
    size_t witness_count;

    struct tracker_frame frame;
    struct tracker_track *passed;
    uint32_t *listing;
    uint32_t *listed;
    uint32_t *view_tracks;  /* The slot of each view's track, or UINT32_MAX. */
    struct view **by_track; /* All views, in the order of their tracks. */
    uint32_t *cursors;      /* By track: for filling that, and `listed`. */
};

/* White acceleration in m²/s³: the variance of the change of velocity in one second. */
static inline double agility(enum cmass_kind kind)
{
    return kind == CMASS_KIND_PEDESTRIAN ? 0.6 : kind == CMASS_KIND_CYCLIST ? 2 : 10;
}

#define STILL_SHARE 0.05 /* Of that, for what has stood for a while. */
#define SLOW_SHARE 0.4   /* And for what is on wheels and slow. */
#define SLOW_MPS 2.0
#define RESTING_AGILITY 0.003

static inline struct kinematics view_at(const struct view *view, double time_s)
{
    double own = agility(view->kind) * (view->still ? STILL_SHARE : 1);
    if (view->kind != CMASS_KIND_PEDESTRIAN && vec_square(view->state.velocity) < square(SLOW_MPS))
        own *= SLOW_SHARE;
    struct kinematics state =
        kinematics_at(&view->state, time_s, view->rest_s > 0 ? RESTING_AGILITY : own);
    if (view->beacon)
        state.position_var += DRIFT_M2PS * fabs(time_s - view->state.time_s);
    return state;
}

static inline double track_agility(const struct track *track)
{
    return track->live_count || track->rest_s == 0 ? agility(track->kind) : RESTING_AGILITY;
}

static inline struct kinematics track_at(const struct track *track, double time_s)
{
    return kinematics_at(&track->state, time_s, track_agility(track));
}

static inline bool view_stands(const struct view *view)
{
    return vec_square(view->state.velocity) < square(STANDING_MPS);
}

/* Whether one sender had both at once, so that they are two road users. */
static inline bool views_coexisted(const struct view *a, const struct view *b)
{
    return a->state.time_s >= b->first_s && b->state.time_s >= a->first_s;
}

static inline struct footprint track_footprint(const struct track *track)
{
    struct cmass_box box = {
        .length_m = track->size_m[0], .width_m = track->size_m[1], .height_m = track->size_m[2]};
    struct footprint footprint = footprint_of(&box, track->place, track->kind);
    footprint.ahead = track->ahead;
    return footprint;
}

static inline void fetch(const void *start, size_t size)
{
    for (size_t line = 0; line < size; line += 64)
        __builtin_prefetch((const char *)start + line);
}

static inline bool is_pole(const struct sender *sender)
{
    return sender->source == TRACKER_FROM_POLE;
}

static inline bool is_points(const struct sender *sender)
{
    return sender->source == TRACKER_FROM_POINTS;
}

static inline bool is_ours(const struct sender *sender)
{
    return is_pole(sender) || is_points(sender);
}

/* Whether it confirms another's view. Points may be those behind it, and share its mistake. */
static inline bool is_believed(const struct view *view)
{
    return !view->sender->lying &&
           (!is_points(view->sender) || view->has_travelled || view->evidence > 2.5F);
}

/* tables.c. Those that add return NULL without room. The slot of a stranger is `sender_end`. */
uint32_t sender_slot(const struct tracker *tracker, uint32_t station_id,
                     enum tracker_source source);
struct sender *sender_for(struct tracker *tracker, uint32_t station_id, enum tracker_source source);
void sender_fetch(const struct sender *sender);
struct view *view_add(struct tracker *tracker, struct sender *sender);
struct track *track_add(struct tracker *tracker, struct sender *founder);
void tables_sweep(struct tracker *tracker);
void grid_add(struct tracker *tracker, struct track *track);
/* Fills `near` with the tracks whose `place` is within the radius, and returns their number. */
size_t grid_near(struct tracker *tracker, struct vec centre, double radius_m);

/* follow.c: gives the sightings their views, and returns how many remain. */
size_t follow_objects(struct tracker *tracker, struct sender *sender, size_t count);
enum tracker_result follow_beacon(struct tracker *tracker, struct sender *sender);

/* associate.c: gives the sightings' views their tracks, and returns how many found no room. */
size_t associate_views(struct tracker *tracker, struct sender *sender, size_t count);

/* offsets.c */
bool offset_search(const struct tracker *tracker, const struct sender *sender, size_t rows,
                   size_t settled, struct vec *shift);
void offset_learn(struct sender *sender, const struct pairing *pairings, size_t count,
                  struct vec shift);
void offset_follow(struct sender *sender, const struct sighting *sightings, size_t count);

/* groups.c */
void groups_join(struct sender *a, struct sender *b);
void groups_centre(struct tracker *tracker, double elapsed_s);

/* lanes.c: starts to follow another group, whose error has that variance. */
void lanes_adopt(struct lanes *lanes, double group_var);
/* Returns the group's error, which the caller takes out. */
struct vec lanes_step(struct lanes *lanes, const struct group *group, double slip_m2ps,
                      double elapsed_s);
double lanes_group_var(const struct lanes *lanes);
void lanes_follow(struct tracker *tracker, struct track *track); /* One of that group. */

/* fuse.c */
void fuse_track(struct track *track);
bool told_apart(const struct track *a, const struct track *b);
void fuse_tracks(struct tracker *tracker);

/* births.c */
void births_tread(struct tracker *tracker, struct track *track);
void births_count_list(struct tracker *tracker, struct sender *sender);
/* `news` is how many of its list's objects are new. */
void births_open(struct tracker *tracker, struct view *view, size_t news);
/* One that is missed counts as false at once, until it comes back. */
void births_judge(struct tracker *tracker, struct view *view, bool real, bool missed);
double births_odds(const struct tracker *tracker, const struct view *view); /* In nats. */
/* Whether so few vanish that passing them all on would cost the broadcast little. */
bool births_are_harmless(const struct tracker *tracker);
void births_age(struct tracker *tracker, double elapsed_s);

/* witnesses.c */
void witnesses_gather(struct tracker *tracker, double elapsed_s);
bool witnesses_refute(struct tracker *tracker, struct track *track);

/* judge.c */
void judge_coverage(struct sender *sender, const struct tracker_list *list);
void judge_view(struct tracker *tracker, struct view *view);
void judge_tracks(struct tracker *tracker, double elapsed_s);

/* echo.c */
enum echo {
    ECHO_NO,
    ECHO_LIKELY,
    ECHO_SURE
};
void echo_mark(struct tracker *tracker, struct tracker_track *out, struct vec ahead);
enum echo echo_of(const struct tracker *tracker, const struct track *track,
                  const struct sighting *sighting);
bool echo_of_any(struct tracker *tracker, const struct sighting *sighting);

#endif

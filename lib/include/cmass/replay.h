/*
 * The replay planner: finds who detects what, alone and in pairs, with few runs of a detector.
 *
 * It tries each station alone on each detection, and then only the pairs in which neither station
 * succeeded alone. Like the scheduler, it allocates only when it is made.
 */
#ifndef CMASS_REPLAY_H
#define CMASS_REPLAY_H

#include <cmass/cmass.h>

#ifdef __cplusplus
extern "C" {
#endif

/* One run of the detector around one detection. */
struct cmass_trial {
    size_t detection;       /* An index into the frame's detections. */
    uint32_t stations[2];   /* Whose data to fuse. */
    uint32_t station_count; /* 1 or 2. */
    bool detected;          /* The callback's answer; false on entry. */
};

/* Runs a batch and sets each `detected`. Returning false abandons the replay. */
typedef bool cmass_detector_fn(void *context, struct cmass_trial *trials, size_t count);

/* Whether the station has any data on the detection. It is not tried there if it has none. */
typedef bool cmass_covers_fn(void *context, size_t detection, uint32_t station_id);

struct cmass_replay_params {
    size_t size;
    size_t max_detections;
    size_t max_stations; /* The most that deliver in one frame. */
    size_t max_pairs;    /* The most joint detections in one report. */
    size_t batch_size;   /* The most trials in one call of the detector. */
    cmass_detector_fn *detector;
    cmass_covers_fn *covers; /* NULL: every station is tried. */
    void *context;
};

#define CMASS_REPLAY_PARAMS_INIT                                                                   \
    {                                                                                              \
        .size = sizeof(struct cmass_replay_params), .max_detections = 2048, .max_stations = 64,    \
        .max_pairs = 65536, .batch_size = 256                                                      \
    }

struct cmass_replay;

enum cmass_result cmass_replay_new(const struct cmass_replay_params *params,
                                   struct cmass_replay **replay);
void cmass_replay_free(struct cmass_replay *replay);

/*
 * `fused` is the frame's report without `alone` and `jointly`: what the data of all who delivered
 * showed together. Clear its pairs_replayed to skip the pairs. The finished report holds until the
 * next call. Returns CMASS_FULL past a limit, and CMASS_ABORTED if the detector failed.
 */
enum cmass_result cmass_replay_run(struct cmass_replay *replay, const struct cmass_report *fused,
                                   const struct cmass_report **report);

#ifdef __cplusplus
}
#endif

#endif

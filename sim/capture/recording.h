/* Plays the files of the daemon's flight recorder, frame by frame. */
#ifndef SIM_CAPTURE_RECORDING_H
#define SIM_CAPTURE_RECORDING_H

#include "config/text/fault.h"
#include "engine/engine.h"

struct recording_hooks {
    /*
     * After each frame. `as_recorded` is false where the Schedule differs from the daemon's.
     * Returning false ends the replay there.
     */
    bool (*on_frame)(void *context, const struct engine *engine, bool as_recorded);
    /* Hears of a file that ends within a record, as after a power cut. The replay goes on. */
    void (*on_cut)(void *context, const char *path);
    void *context;
};

/* The files are played in the order given, and may be gzipped. */
bool recording_play(char *const *paths, size_t count, const struct recording_hooks *hooks,
                    struct fault *fault);

#endif

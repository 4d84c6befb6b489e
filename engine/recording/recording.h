/*
 * The flight recorder's bytes, which cmass-protocol(7) lays out. A recording is a run of records.
 * It opens with the settings, the map and the state, so it replays without any other file,
 * and recordings joined end to end are one too.
 */
#ifndef ENGINE_RECORDING_RECORDING_H
#define ENGINE_RECORDING_RECORDING_H

#include "engine/engine.h"

#include <stdio.h>

#define RECORD_HEADER_SIZE 9
#define RECORD_MAX_SIZE ((size_t)48 << 20)

struct recorder_hooks {
    /* Takes one whole record. It must not call the engine. */
    void (*write)(void *context, const uint8_t *record, size_t size);
    void *context;
    /* config_print(). Settings travel as YAML, which every later release can read. */
    void (*print_settings)(const struct settings *settings, FILE *out);
};

/*
 * Writes an opening, and from then on a record for all that could change a schedule. Call it again
 * for each new file, and after a record was lost; but not while a Tick waits. NULL stops it.
 * It allocates. False when memory ran out, and then it has stopped.
 */
bool engine_record_to(struct engine *engine, const struct recorder_hooks *hooks);

/* False also once it has stopped by itself, when memory ran out for new settings. */
bool engine_is_recording(const struct engine *engine);

struct player_hooks {
    engine_send_fn *send; /* Takes what the recorded daemon sent. */
    /* Through config_parse(). The text has no terminator. */
    bool (*parse_settings)(void *context, const char *yaml, size_t size, struct settings *settings);
    void *context;
};

enum play_result {
    PLAY_OK,
    PLAY_FRAME,    /* A frame ran, and gave the Schedule that was recorded. */
    PLAY_DIVERGED, /* It gave another, as a release that decides differently may. */

    /* After one of these, the player takes nothing but a new opening. */
    PLAY_NOT_A_RECORDING,
    PLAY_DAMAGED,
    PLAY_NEWER,
    PLAY_BAD_SETTINGS,
    PLAY_NO_MEMORY,
};

/* A static phrase in English. */
const char *play_strerror(enum play_result result);

struct player;

/* NULL when out of memory. */
struct player *player_new(const struct player_hooks *hooks);
void player_free(struct player *player);

/* The size of the whole record that starts so. 0 if none can, as in a file's tail of zeroes. */
size_t record_size(const uint8_t header[RECORD_HEADER_SIZE]);

/* Plays one whole record. */
enum play_result player_play(struct player *player, const uint8_t *record, size_t size);

/* For reports and lib/inspect.h, until the next record. NULL until an opening is complete. */
const struct engine *player_engine(const struct player *player);

#endif

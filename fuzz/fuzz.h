/* What the libFuzzer targets share. */
#ifndef FUZZ_FUZZ_H
#define FUZZ_FUZZ_H

#include "config/config.h"

#include <stdlib.h>
#include <string.h>

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

/* Unlike assert(), this is never compiled out. */
#define REQUIRE(condition) ((condition) ? (void)0 : fuzz_fail(#condition, __FILE__, __LINE__))
_Noreturn void fuzz_fail(const char *condition, const char *file, int line);

/* The path of a file in memory that holds the bytes, until the next call. */
const char *fuzz_file(const void *bytes, size_t size);

/* A fault must name the file, and stay on one line. */
void fuzz_require_fault(const struct fault *fault, const char *path);

/* Frees the text, which must be one JSON object. */
void fuzz_require_json(char *text);

/*
 * For LLVMFuzzerInitialize(), in a target whose seeds the project's own code writes. They go to the
 * folder that FUZZ_SEED_FOLDER names, if any. Returns 0.
 */
int fuzz_plant_seeds(unsigned count, void (*write_seed)(unsigned index, FILE *out));

/* Small tables, the external clock and a WGS84 origin. */
#define FUZZ_YAML                                                                                  \
    "scheduler: {max_stations: 12, max_tracks: 24}\nframe: {clock: external}\n"                    \
    "site: {latitude: 49, longitude: 8.4}\n"
void fuzz_settings(struct settings *settings);

/* The same for the forecast policy with tiles, over so little ground that its state is small. */
#define FUZZ_FORECAST_YAML                                                                         \
    "scheduler: {max_stations: 12, max_tracks: 24, policy: forecast, grants: tiles}\n"             \
    "frame: {clock: external}\nsite: {latitude: 49, longitude: 8.4, radius_m: 6}\n"
void fuzz_forecast_settings(struct settings *settings);

/* Changes a key to a value that must be valid. */
void fuzz_set(struct settings *settings, const char *key, const char *value);

/* A config_note_fn that reads the text and drops it. */
void fuzz_note(void *context, const char *text);

#endif

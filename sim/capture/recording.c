#include "sim/capture/recording.h"

#include "config/config.h"
#include "engine/recording/recording.h"
#include "sim/memory.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

struct playback {
    const struct recording_hooks *hooks;
    struct player *player;
    uint8_t *record;
    const char *path;
    struct fault settings_fault;
    bool stopped;
};

static bool send_nowhere(void *context, enum engine_port port, const struct address *to,
                         const uint8_t *bytes, size_t size)
{
    (void)context;
    (void)port;
    (void)to;
    (void)bytes;
    (void)size;
    return true;
}

static bool parse_settings(void *context, const char *yaml, size_t size, struct settings *settings)
{
    struct playback *playback = context;
    return config_parse(settings, yaml, size, "its settings", &playback->settings_fault);
}

/* Returns the record's size, or 0 where none follows. `cut` tells that from a clean end. */
static size_t read_record(struct playback *playback, gzFile file, bool *cut)
{
    RESIZE(playback->record, RECORD_HEADER_SIZE);
    int got = gzread(file, playback->record, RECORD_HEADER_SIZE);
    size_t size = got == RECORD_HEADER_SIZE ? record_size(playback->record) : 0;
    *cut = got != 0;
    if (size == 0)
        return 0;
    RESIZE(playback->record, size);
    unsigned rest = (unsigned)(size - RECORD_HEADER_SIZE);
    return gzread(file, playback->record + RECORD_HEADER_SIZE, rest) == (int)rest ? size : 0;
}

static bool play_record(struct playback *playback, size_t size, uint64_t offset,
                        struct fault *fault)
{
    const struct recording_hooks *hooks = playback->hooks;
    enum play_result result = player_play(playback->player, playback->record, size);
    if (result == PLAY_FRAME || result == PLAY_DIVERGED)
        playback->stopped =
            !hooks->on_frame(hooks->context, player_engine(playback->player), result == PLAY_FRAME);
    else if (result == PLAY_BAD_SETTINGS)
        return fault_at(fault, playback->path, 0, "%s", playback->settings_fault.text);
    else if (result != PLAY_OK)
        return fault_at(fault, playback->path, 0, "%s, at byte %llu", play_strerror(result),
                        (unsigned long long)offset);
    return true;
}

static bool play_file(struct playback *playback, struct fault *fault)
{
    gzFile file = gzopen(playback->path, "rbe");
    if (!file)
        return fault_at(fault, playback->path, 0, "%s", strerror(errno));
    uint64_t offset = 0;
    bool cut = false;
    bool played = true;
    for (size_t size; played && !playback->stopped && (size = read_record(playback, file, &cut));
         offset += size)
        played = play_record(playback, size, offset, fault);
    gzclose(file);

    if (played && offset == 0)
        return fault_at(fault, playback->path, 0, "%s", play_strerror(PLAY_NOT_A_RECORDING));
    if (played && cut && !playback->stopped)
        playback->hooks->on_cut(playback->hooks->context, playback->path);
    return played;
}

bool recording_play(char *const *paths, size_t count, const struct recording_hooks *hooks,
                    struct fault *fault)
{
    struct playback playback = {.hooks = hooks};
    struct player_hooks player_hooks = {send_nowhere, parse_settings, &playback};
    playback.player = memory_checked(player_new(&player_hooks));
    bool played = true;
    for (size_t i = 0; played && !playback.stopped && i < count; i++) {
        playback.path = paths[i];
        played = play_file(&playback, fault);
    }
    player_free(playback.player);
    free(playback.record);
    return played;
}

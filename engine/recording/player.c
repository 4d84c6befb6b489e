#include "engine/recording/format.h"
#include "engine/state/state.h"
#include "lib/base/pool.h"
#include "proto/bytes.h"
#include "proto/settings.h"

#include <stdlib.h>

#define MAX_COLUMNS 128

enum stage {
    STAGE_CLOSED, /* Before an opening, or after a fault. */
    STAGE_SETTINGS,
    STAGE_STATE,
    STAGE_INPUT,
};

struct player {
    struct player_hooks hooks;
    enum stage stage;
    struct engine *engine;

    /* The table whose rows are coming, and its columns. NULL stands for one that we lack. */
    const struct state_table *table;
    struct {
        const struct state_column *ours;
        size_t size;
    } columns[MAX_COLUMNS];
    size_t column_count;
    uint8_t *row;
};

const char *play_strerror(enum play_result result)
{
    static const char *const phrases[] = {
        [PLAY_OK] = "success",
        [PLAY_FRAME] = "success",
        [PLAY_DIVERGED] = "a frame gave another schedule than the recorded one",
        [PLAY_NOT_A_RECORDING] = "not a recording of cmassd",
        [PLAY_DAMAGED] = "the recording is damaged",
        [PLAY_NEWER] = "the recording is from a newer release",
        [PLAY_BAD_SETTINGS] = "the recording's settings are refused",
        [PLAY_NO_MEMORY] = "out of memory",
    };
    return phrases[result];
}

struct player *player_new(const struct player_hooks *hooks)
{
    struct player *player = calloc(1, sizeof *player);
    if (player)
        player->hooks = *hooks;
    return player;
}

void player_free(struct player *player)
{
    if (!player)
        return;
    engine_free(player->engine);
    free(player->row);
    free(player);
}

const struct engine *player_engine(const struct player *player)
{
    return player->stage == STAGE_INPUT ? player->engine : NULL;
}

size_t record_size(const uint8_t header[RECORD_HEADER_SIZE])
{
    size_t size = (size_t)bytes_little(&(struct bytes){.at = header, .left = 4}, 4);
    return size >= RECORD_HEADER_SIZE && size <= RECORD_MAX_SIZE ? size : 0;
}

static const char *read_name(struct bytes *body)
{
    const uint8_t *end = memchr(body->at, '\0', body->left);
    struct bytes name = bytes_take(body, end ? (size_t)(end - body->at) + 1 : SIZE_MAX);
    return name.overrun ? "" : (const char *)name.at;
}

static double read_double(struct bytes *body)
{
    uint64_t bits = bytes_little(body, 8);
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static enum play_result outcome(enum cmass_result result, enum play_result refusal)
{
    if (result == CMASS_OK)
        return PLAY_OK;
    return result == CMASS_NO_MEMORY ? PLAY_NO_MEMORY : refusal;
}

static enum play_result play_opening(struct player *player, struct bytes *body)
{
    if (strcmp(read_name(body), RECORDING_MAGIC) != 0)
        return PLAY_NOT_A_RECORDING;
    if (bytes_little(body, 4) > RECORDING_VERSION)
        return PLAY_NEWER;
    engine_free(player->engine);
    player->engine = NULL;
    player->column_count = 0;
    player->stage = STAGE_SETTINGS;
    return PLAY_OK;
}

static enum play_result play_settings(struct player *player, const struct bytes *body)
{
    const struct player_hooks *hooks = &player->hooks;
    struct settings settings;
    if (!hooks->parse_settings(hooks->context, (const char *)body->at, body->left, &settings))
        return PLAY_BAD_SETTINGS;
    if (player->engine)
        return outcome(engine_configure(player->engine, &settings), PLAY_BAD_SETTINGS);
    player->stage = STAGE_STATE;
    return outcome(engine_new(&settings, hooks->send, hooks->context, &player->engine),
                   PLAY_BAD_SETTINGS);
}

/* Where the next outline and the next corner go. */
struct shapes {
    struct cmass_outline *outline;
    struct cmass_point *corner;
};

static void read_outline(struct bytes *body, struct shapes *next)
{
    struct cmass_outline *outline = next->outline++;
    outline->corners = next->corner;
    outline->corner_count = (size_t)bytes_little(body, 4);
    outline->courtyard = bytes_little(body, 1);
    for (size_t i = 0; i < outline->corner_count && !body->overrun; i++, next->corner++) {
        next->corner->east_m = read_double(body);
        next->corner->north_m = read_double(body);
    }
}

static enum cmass_result set_buildings(struct engine *engine, struct bytes *body,
                                       struct shapes next)
{
    const struct cmass_outline *first = next.outline;
    while (body->left > 0)
        read_outline(body, &next);
    return body->overrun ? CMASS_INVALID
                         : engine_set_buildings(engine, first, (size_t)(next.outline - first));
}

static enum cmass_result set_zones(struct engine *engine, struct bytes *body, struct shapes next)
{
    struct cmass_zone zones[CMASS_MAX_ZONES];
    size_t count = 0;
    for (; body->left > 0 && count < CMASS_MAX_ZONES; count++) {
        zones[count] = (struct cmass_zone){
            .size = sizeof *zones, .outlines = next.outline, .weight = read_double(body)};
        zones[count].outline_count = (size_t)bytes_little(body, 4);
        for (size_t i = 0; i < zones[count].outline_count && !body->overrun; i++)
            read_outline(body, &next);
    }
    return body->overrun || body->left ? CMASS_INVALID : engine_set_zones(engine, zones, count);
}

static enum play_result play_map(struct player *player, enum record_type type, struct bytes *body)
{
    /* An outline's head takes 5 bytes, and a corner 16. */
    struct pool pool = {0};
    struct shapes shapes;
    POOL_ARRAY(&pool, shapes.outline, body->left / 5 + 1);
    POOL_ARRAY(&pool, shapes.corner, body->left / 16 + 1);
    enum cmass_result result = CMASS_NO_MEMORY;
    if (!pool.failed)
        result = (type == RECORD_ZONES ? set_zones : set_buildings)(player->engine, body, shapes);
    pool_free(&pool);
    return outcome(result, PLAY_DAMAGED);
}

static const struct state_column *find_column(const struct state_table *table, const char *name)
{
    for (size_t i = 0; i < table->column_count; i++)
        if (strcmp(table->columns[i].name, name) == 0)
            return &table->columns[i];
    return NULL;
}

/* What we lack is passed over, and a column that the recording lacks keeps its fallback. */
static enum play_result play_table(struct player *player, struct bytes *body)
{
    const char *name = read_name(body);
    const struct state_table *table;
    for (size_t i = 0; (table = engine_state_table_at(i)) && strcmp(table->name, name) != 0;)
        i++;
    player->table = table;
    for (player->column_count = 0; body->left > 0; player->column_count++) {
        name = read_name(body);
        const struct state_column *ours = table ? find_column(table, name) : NULL;
        size_t size = (size_t)bytes_little(body, 4);
        if ((ours && ours->size != size) || player->column_count == MAX_COLUMNS)
            return PLAY_NEWER;
        player->columns[player->column_count].ours = ours;
        player->columns[player->column_count].size = size;
    }
    if (!table)
        return PLAY_OK;
    free(player->row);
    player->row = malloc(table->row_size);
    if (!player->row)
        return PLAY_NO_MEMORY;
    state_blank_row(table, player->row);
    return PLAY_OK;
}

static enum play_result play_row(struct player *player, struct bytes *body)
{
    if (player->column_count == 0)
        return PLAY_DAMAGED;
    if (!player->table)
        return PLAY_OK;
    for (size_t i = 0; i < player->column_count; i++) {
        const struct state_column *column = player->columns[i].ours;
        struct bytes value = bytes_take(body, player->columns[i].size);
        if (value.overrun || (column && column->type == STATE_BOOL && value.at[0] > 1))
            return PLAY_DAMAGED;
        if (column)
            copy_column(player->row + column->offset, value.at, column);
    }
    return outcome(engine_import(player->engine, player->table, player->row), PLAY_DAMAGED);
}

static enum play_result play_datagram(struct player *player, struct bytes *body)
{
    uint64_t now_us = bytes_little(body, 8);
    uint64_t socket = bytes_little(body, 1);
    struct bytes ip = bytes_take(body, 16);
    uint16_t port = (uint16_t)bytes_little(body, 2);
    uint32_t scope_id = (uint32_t)bytes_little(body, 4);
    if (body->overrun || socket > PORT_NEIGHBOURS)
        return PLAY_DAMAGED;
    struct address source = address_of_ip(ip.at, port, scope_id);
    engine_receive(player->engine, (enum engine_port)socket, &source, body->at, body->left, now_us);
    return PLAY_OK;
}

static enum play_result compare_schedule(const struct player *player, struct bytes *body)
{
    return bytes_little(body, 4) == schedule_checksum(player->engine) ? PLAY_FRAME : PLAY_DIVERGED;
}

static enum play_result play_frame(struct player *player, struct bytes *body)
{
    uint64_t frame = bytes_little(body, 8);
    engine_run_frame(player->engine, frame, bytes_little(body, 8));
    return compare_schedule(player, body);
}

static enum play_result play_state(struct player *player, enum record_type type, struct bytes *body)
{
    switch (type) {
    case RECORD_TABLE:
        return play_table(player, body);
    case RECORD_ROW:
        return play_row(player, body);
    case RECORD_READY:
        player->stage = STAGE_INPUT;
        return outcome(engine_import_end(player->engine), PLAY_DAMAGED);
    default:
        return PLAY_DAMAGED;
    }
}

static enum play_result play_input(struct player *player, enum record_type type, struct bytes *body)
{
    switch (type) {
    case RECORD_SETTINGS:
        return play_settings(player, body);
    case RECORD_DATAGRAM:
        return play_datagram(player, body);
    case RECORD_FRAME:
        return play_frame(player, body);
    case RECORD_TICK:
        return engine_run_tick(player->engine) ? compare_schedule(player, body) : PLAY_OK;
    case RECORD_CLOCK_STEP:
        engine_clock_stepped(player->engine, (int64_t)bytes_little(body, 8));
        return PLAY_OK;
    default:
        return PLAY_DAMAGED;
    }
}

static enum play_result play(struct player *player, enum record_type type, struct bytes *body)
{
    if (type == RECORD_OPENING)
        return play_opening(player, body);
    if (player->stage == STAGE_CLOSED)
        return PLAY_NOT_A_RECORDING;
    if (type >= RECORD_TYPE_END)
        return PLAY_NEWER;
    if (player->stage == STAGE_SETTINGS)
        return type == RECORD_SETTINGS ? play_settings(player, body) : PLAY_DAMAGED;
    if (type == RECORD_BUILDINGS || type == RECORD_ZONES)
        return play_map(player, type, body);
    return player->stage == STAGE_STATE ? play_state(player, type, body)
                                        : play_input(player, type, body);
}

enum play_result player_play(struct player *player, const uint8_t *record, size_t size)
{
    struct bytes body = {.at = record, .left = size};
    bool whole = bytes_little(&body, 4) == size && size >= RECORD_HEADER_SIZE;
    uint64_t checksum = bytes_little(&body, 4);
    enum play_result result = player->stage == STAGE_CLOSED ? PLAY_NOT_A_RECORDING : PLAY_DAMAGED;
    if (whole && checksum == record_checksum(RECORD_CHECKSUM_START, body.at, body.left)) {
        enum record_type type = (enum record_type)bytes_little(&body, 1);
        result = play(player, type, &body);
    }
    if (body.overrun && result < PLAY_NOT_A_RECORDING)
        result = PLAY_DAMAGED;
    if (result >= PLAY_NOT_A_RECORDING)
        player->stage = STAGE_CLOSED;
    return result;
}

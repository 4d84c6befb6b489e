#include "sim/play/client.h"

#include "sim/memory.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

#define START_US 1767225600000000U /* The external clock starts with the year 2026. */
#define BUDGET_FRAMES 5
#define RETRY_US 1000000
#define PATIENCE_US 30000000

/* What has come back on the frame in play. */
struct answer {
    uint64_t frame;
    uint32_t parts; /* 0 until one has come. */
    uint32_t parts_in;
    uint32_t beacons_read;
    size_t pulls;
};

struct client {
    struct link *link;
    const struct settings *settings;
    struct codec *codec;
    struct beaconing beaconing;
    uint64_t frames_played;

    uint64_t time_us; /* The frame in play is the first that starts no earlier. */
    struct answer answer;
    bool has_part[CODEC_MAX_PARTS];
    bool listening;
    struct uploads *uploads; /* NULL for a bare Tick. */
    uint64_t digest;
};

uint64_t clock_us(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (uint64_t)now.tv_sec * 1000000 + (uint64_t)now.tv_nsec / 1000;
}

static bool in_real_time(const struct client *client)
{
    return client->settings->frame.clock == FRAME_CLOCK_SYSTEM;
}

static bool hears_pulls(const struct client *client)
{
    return client->settings->radio.pull_to.family == ADDRESS_NONE;
}

/* The first datagram of a frame that is late enough decides which frame is in play. */
static bool is_in_play(struct client *client, uint64_t frame, uint64_t time_us)
{
    struct answer *answer = &client->answer;
    if (in_real_time(client) && answer->parts == 0 && answer->pulls == 0)
        answer->frame = frame;
    return time_us >= client->time_us && frame == answer->frame;
}

static bool take_schedule(struct client *client, const struct schedule_part *schedule)
{
    struct answer *answer = &client->answer;
    if (!is_in_play(client, schedule->frame, schedule->time_us) ||
        schedule->part >= CODEC_MAX_PARTS)
        return false;
    if (answer->parts == 0)
        memset(client->has_part, 0, sizeof client->has_part);
    if (client->has_part[schedule->part])
        return false;
    client->has_part[schedule->part] = true;
    answer->parts = schedule->parts;
    answer->parts_in++;
    answer->beacons_read = schedule->beacons_read;
    if (client->uploads)
        client->uploads->referee.request_us = schedule->request_us;
    for (size_t i = 0; client->uploads && i < schedule->grant_count; i++) {
        uploads_grant(client->uploads, &schedule->grants[i]);
        if (!hears_pulls(client))
            uploads_ask(client->uploads, schedule->grants[i].station_id, 0);
    }
    return true;
}

static void take_pull(struct client *client, const struct pull *pull, size_t datagram_size)
{
    if (!is_in_play(client, pull->frame, pull->time_us))
        return;
    uploads_ask(client->uploads, pull->station_id, datagram_size);
    client->answer.pulls++;
}

static void on_datagram(void *context, enum engine_port port, const uint8_t *bytes, size_t size)
{
    struct client *client = context;
    struct message message;
    if (!client->listening || codec_decode(client->codec, bytes, size, &message) != DROP_NONE)
        return;
    if (port == PORT_PERCEPTION && message.type == MESSAGE_SCHEDULE) {
        if (take_schedule(client, &message.schedule))
            client->digest = digest_add(client->digest, bytes, size);
    } else if (client->uploads && message.type == MESSAGE_PULL) {
        take_pull(client, &message.pull, size);
    } else if (client->uploads && message.type == MESSAGE_PULLS) {
        for (size_t i = 0; i < message.pulls.count; i++)
            take_pull(client, &message.pulls.pulls[i], size);
    }
}

struct client *client_new(struct link *link, const struct settings *settings, enum v2x_framing cams,
                          struct codec *codec)
{
    struct client *client = NEW(struct client, 1);
    client->link = link;
    client->settings = settings;
    client->codec = codec;
    client->beaconing =
        (struct beaconing){.link = link, .codec = codec, .settings = settings, .cams = cams};
    link->receive = on_datagram;
    link->context = client;
    return client;
}

void client_free(struct client *client)
{
    if (!client)
        return;
    client->link->close(client->link);
    beaconing_release(&client->beaconing);
    free(client);
}

void client_send_budget(struct client *client, uint32_t budget_hz)
{
    uint32_t valid_ms = BUDGET_FRAMES * (client->settings->params.period_us / 1000 + 1);
    struct message message = {.type = MESSAGE_BUDGET, .budget = {budget_hz, true, valid_ms}};
    link_send_message(client->link, client->codec, PORT_PERCEPTION, &message);
}

static void send_tick(struct client *client)
{
    struct message tick = {.type = MESSAGE_TICK, .tick = {client->answer.frame, client->time_us}};
    if (!in_real_time(client))
        link_send_message(client->link, client->codec, PORT_PERCEPTION, &tick);
}

static bool has_schedule(const struct client *client)
{
    return client->answer.parts > 0 && client->answer.parts_in >= client->answer.parts;
}

static bool is_answered(const struct client *client)
{
    return has_schedule(client) && (!client->uploads || !hears_pulls(client) ||
                                    client->answer.pulls >= client->uploads->grants);
}

/* A Tick that is sent again brings its Schedule again, but a lost PullRequest stays lost. */
static bool await_answer(struct client *client, struct fault *fault)
{
    uint64_t start_us = clock_us(CLOCK_MONOTONIC);
    uint64_t retry_us = RETRY_US;
    while (!is_answered(client)) {
        if (!client->link->wait(client->link, 100, fault))
            return false;
        uint64_t waited_us = clock_us(CLOCK_MONOTONIC) - start_us;
        if (waited_us < retry_us)
            continue;
        if (has_schedule(client))
            return true;
        if (waited_us > PATIENCE_US)
            return fault_at(fault, NULL, 0,
                            "no Schedule came for %d s; does cmassd run with this configuration?",
                            PATIENCE_US / 1000000);
        retry_us = waited_us + RETRY_US;
        send_tick(client);
    }
    return true;
}

static bool run_one_frame(struct client *client, struct uploads *uploads, struct fault *fault)
{
    client->answer = (struct answer){.frame = client->frames_played++};
    client->uploads = uploads;
    client->listening = true;
    send_tick(client);
    bool answered = is_answered(client) || await_answer(client, fault);
    client->listening = false;
    return answered;
}

bool client_tick(struct client *client, uint64_t time_us, struct fault *fault)
{
    client->time_us = time_us;
    return run_one_frame(client, NULL, fault);
}

bool client_start_afresh(struct client *client, struct fault *fault)
{
    bool started = !client->link->has_past || in_real_time(client) || client_tick(client, 1, fault);
    client->digest = 0;
    return started;
}

bool client_play_frame(struct client *client, struct uploads *uploads, struct tally *tally,
                       uint64_t *frame, struct fault *fault)
{
    uint64_t period_us = client->settings->params.period_us;
    uint64_t now_us = START_US + uploads->truth->frame * period_us;
    client->time_us = now_us;
    if (in_real_time(client)) {
        now_us = clock_us(CLOCK_REALTIME);
        client->time_us = (now_us / period_us + 1) * period_us;
    }
    uint32_t sent = beaconing_send(&client->beaconing, uploads->truth, now_us, client->time_us);
    if (!run_one_frame(client, uploads, fault))
        return false;

    /* In real time, a beacon that missed its frame is not lost. */
    if (!in_real_time(client) && client->answer.beacons_read < sent)
        tally->sums[SUM_BEACONS_LOST] += sent - client->answer.beacons_read;
    tally->digest = client->digest;
    *frame = client->answer.frame;
    return true;
}

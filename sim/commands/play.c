/* play: sends the CAMs and Beacons of a packet capture to a cmassd that already runs. */
#include "sim/commands/commands.h"

#include "config/capture/packets.h"
#include "sim/cli/console.h"
#include "sim/memory.h"
#include "sim/play/client.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

/* A longer silence in the capture is cut to this. */
#define LONGEST_PAUSE_US 10000000

struct sender {
    const struct options *options;
    struct link *link;
    struct codec *codec;
    struct client *client;
    uint64_t time_us; /* In the capture: of the last packet, or with Ticks of the next frame. */
    uint64_t cams;
    uint64_t beacons;
    uint64_t skipped;
    uint64_t frames;
    uint8_t datagram[CODEC_MAX_DATAGRAM];
};

static bool by_tick(const struct sender *sender)
{
    return sender->options->experiment.settings.frame.clock == FRAME_CLOCK_EXTERNAL;
}

static bool tick(struct sender *sender, struct fault *fault)
{
    bool answered = client_tick(sender->client, sender->time_us, fault);
    sender->time_us += sender->options->experiment.settings.params.period_us;
    sender->frames++;
    return answered;
}

/* Lets the time until a packet pass: on the real clock, or by running its frames. */
static bool wait_until(struct sender *sender, uint64_t time_us, struct fault *fault)
{
    if (sender->cams + sender->beacons == 0)
        sender->time_us = time_us;
    if (time_us <= sender->time_us)
        return true;
    uint64_t pause_us = time_us - sender->time_us;
    pause_us = pause_us < LONGEST_PAUSE_US ? pause_us : LONGEST_PAUSE_US;
    if (by_tick(sender)) {
        for (uint64_t end_us = sender->time_us + pause_us; sender->time_us < end_us;)
            if (!tick(sender, fault))
                return false;
    } else {
        uint64_t nanoseconds = (uint64_t)((double)pause_us * 1e3 / sender->options->speed);
        nanosleep(&(struct timespec){(time_t)(nanoseconds / 1000000000),
                                     (long)(nanoseconds % 1000000000)},
                  NULL);
    }
    sender->time_us = time_us > sender->time_us ? time_us : sender->time_us;
    return true;
}

/* A daemon that is held to Ethernet framing needs that header back. */
static void send_cam(struct sender *sender, const struct packet *packet)
{
    uint8_t header[] = {0xff,
                        0xff,
                        0xff,
                        0xff,
                        0xff,
                        0xff,
                        2,
                        0,
                        0,
                        0,
                        0,
                        1,
                        (uint8_t)(packet->ether_type >> 8),
                        (uint8_t)packet->ether_type};
    bool wraps = packet->ether_type != 0 &&
                 sender->options->experiment.settings.radio.cam_framing == V2X_ETHERNET;
    size_t header_size = wraps ? sizeof header : 0;
    memcpy(sender->datagram, header, header_size);
    memcpy(sender->datagram + header_size, packet->bytes, packet->size);
    sender->link->send(sender->link, PORT_CAM, sender->datagram, header_size + packet->size);
    sender->cams++;
}

static bool play_packet(struct sender *sender, const struct packet *packet, struct fault *fault)
{
    const struct options *options = sender->options;
    struct message message;
    bool is_ours = packet->ether_type == 0 &&
                   codec_decode(sender->codec, packet->bytes, packet->size, &message) == DROP_NONE;
    if ((is_ours && message.type != MESSAGE_BEACON) || packet->size > CODEC_MAX_DATAGRAM - 14) {
        sender->skipped++;
        return true;
    }
    if (!is_ours && options->experiment.settings.radio.cam_listen.family == ADDRESS_NONE)
        return fault_at(fault, options->config_path, 0,
                        "radio.cam_listen is off, so it takes no CAMs");
    if (!wait_until(sender, packet->time_us, fault))
        return false;
    if (is_ours) {
        sender->link->send(sender->link, PORT_RADIO, packet->bytes, packet->size);
        sender->beacons++;
    } else {
        send_cam(sender, packet);
    }
    return sender->link->wait(sender->link, 0, fault);
}

static bool play_all(struct sender *sender, struct packets *packets, struct fault *fault)
{
    struct packet packet;
    for (int result; (result = packets_next(packets, &packet, fault)) != 0;)
        if (result < 0 || !play_packet(sender, &packet, fault))
            return false;
    const char *path = sender->options->operands[0];
    char losses[PACKETS_LOSSES_SIZE];
    packets_describe_losses(packets, losses);
    if (sender->cams + sender->beacons == 0)
        return fault_at(fault, path, 0, "%s%s",
                        losses[0]
                            ? "nothing could be sent"
                            : "holds no GeoNetworking packet, WSMP packet or UDP datagram to send",
                        losses);
    if (losses[0])
        console_note("%s: %s", path, losses + strlen("; "));
    if (by_tick(sender) && !tick(sender, fault))
        return false;

    printf("Sent %" PRIu64 " packets to the CAM socket and %" PRIu64 " Beacons; skipped %" PRIu64
           ".",
           sender->cams, sender->beacons, sender->skipped + packets_skipped(packets));
    if (by_tick(sender))
        printf(" Ran %" PRIu64 " frames.", sender->frames);
    putchar('\n');
    return true;
}

bool command_play(struct options *options, struct fault *fault)
{
    if (options->operand_count != 1 || !options->config_path)
        return fault_at(fault, NULL, 0,
                        "play takes one capture, and the daemon's configuration: -c FILE");
    struct packets *packets = packets_open(options->operands[0], options->filter, fault);
    if (!packets)
        return false;
    const struct settings *settings = &options->experiment.settings;
    struct sender *sender = NEW(struct sender, 1);
    sender->options = options;
    sender->link = link_to_running_daemon(settings, false, fault);
    bool played = sender->link != NULL;
    if (played) {
        sender->codec = memory_checked(codec_new());
        sender->client = client_new(sender->link, settings, V2X_AUTO, sender->codec);
        played = client_start_afresh(sender->client, fault) && play_all(sender, packets, fault);
    }
    client_free(sender->client);
    codec_free(sender->codec);
    packets_close(packets);
    free(sender);
    return played;
}

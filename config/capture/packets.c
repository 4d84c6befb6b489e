#include "config/capture/packets.h"

#include "config/capture/fragments.h"

#include <inttypes.h>
#include <pcap/pcap.h>
#include <stdlib.h>
#include <string.h>

#define MAX_SNAP_LENGTH 262144

struct packets {
    struct pcap_file *file;
    struct fragments *fragments;
    uint8_t *rebuilt;

    const char *filter;
    struct bpf_program programs[DLT_MATCHING_MAX + 1]; /* For each link type that has come. */
    bool bad_filter;

    /* Some drivers fill the FCS with anything, so a wrong one tells only once one was right. */
    bool trusts_checksums;
    uint64_t others;
    uint64_t corrupt;
    uint64_t cut;
    uint64_t unknown;
    int unknown_link_type;
};

struct packets *packets_open(const char *path, const char *filter, struct fault *fault)
{
    struct pcap_file *file = pcap_file_open(path, fault);
    if (!file)
        return NULL;
    int link_type = pcap_file_link_type(file);
    if (link_type >= 0 && !layers_know(link_type)) {
        fault_at(fault, path, 0, "can't read packets of link type %s",
                 pcap_datalink_val_to_description_or_dlt(link_type));
        pcap_file_close(file);
        return NULL;
    }
    struct packets *packets = malloc(sizeof *packets);
    struct fragments *fragments = fragments_new();
    if (!packets || !fragments) {
        fault_at(fault, path, 0, "out of memory");
        free(fragments);
        free(packets);
        pcap_file_close(file);
        return NULL;
    }
    *packets = (struct packets){.file = file, .fragments = fragments, .filter = filter};
    return packets;
}

void packets_close(struct packets *packets)
{
    for (size_t i = 0; i <= DLT_MATCHING_MAX; i++)
        pcap_freecode(&packets->programs[i]);
    pcap_file_close(packets->file);
    free(packets->fragments);
    free(packets->rebuilt);
    free(packets);
}

static bool passes(struct packets *packets, struct captured frame, struct fault *fault)
{
    if (!packets->filter)
        return true;
    /* Loopback's header differs between systems, and tells no more than IP's version does. */
    if ((frame.link_type == DLT_NULL || frame.link_type == DLT_LOOP) && frame.size >= 4)
        frame = (struct captured){DLT_RAW, 0, frame.bytes + 4, frame.size - 4, frame.wire_size};
    struct bpf_program *program = &packets->programs[frame.link_type];
    if (!program->bf_insns) {
        pcap_t *pcap = pcap_open_dead(frame.link_type, MAX_SNAP_LENGTH);
        packets->bad_filter = !pcap;
        if (!pcap)
            return fault_at(fault, NULL, 0, "out of memory");
        packets->bad_filter = pcap_compile(pcap, program, packets->filter, 1, PCAP_NETMASK_UNKNOWN);
        if (packets->bad_filter)
            fault_at(fault, NULL, 0, "--filter: %s", pcap_geterr(pcap));
        pcap_close(pcap);
    }
    struct pcap_pkthdr header = {.caplen = (uint32_t)frame.size, .len = (uint32_t)frame.wire_size};
    return !packets->bad_filter && pcap_offline_filter(program, &header, frame.bytes);
}

/* Whether the fragment completes a datagram that passes the filter. `layers` then holds that. */
static bool join(struct packets *packets, struct captured frame, struct layers *layers,
                 bool counted, struct fault *fault)
{
    struct rest whole = fragments_add(packets->fragments, &layers->udp, frame.time_us, counted);
    if (whole.size == 0)
        return false;
    layers->udp.data = whole;
    uint8_t *room = realloc(packets->rebuilt, frame.size + whole.size);
    if (!room)
        return false;
    packets->rebuilt = room;
    frame.size = frame.wire_size = layers_rebuild(&frame, layers, whole, packets->rebuilt);
    frame.bytes = packets->rebuilt;
    return passes(packets, frame, fault);
}

static bool take(struct packets *packets, const struct captured *frame, struct packet *packet,
                 struct fault *fault)
{
    struct layers layers;
    if (!layers_peel(frame, &layers)) {
        packets->unknown++;
        packets->unknown_link_type = frame->link_type;
        return false;
    }
    bool wanted = passes(packets, *frame, fault);
    packets->trusts_checksums |= layers.checksum == CHECKSUM_RIGHT;
    bool is_v2x = layers.type == TYPE_GEONETWORKING || layers.type == TYPE_WSMP;
    uint64_t *skipped = NULL;
    if (layers.checksum >= (packets->trusts_checksums ? CHECKSUM_WRONG : CHECKSUM_FAILED))
        skipped = &packets->corrupt;
    else if (layers.is_cut && (is_v2x || layers.has_udp || layers.payload.size < 40))
        skipped = &packets->cut;
    else if (!is_v2x && !layers.has_udp)
        skipped = &packets->others;
    if (skipped) {
        *skipped += wanted;
        return false;
    }

    bool is_fragment = layers.has_udp && (layers.udp.offset > 0 || !layers.udp.is_last);
    if (!(is_fragment ? join(packets, *frame, &layers, wanted, fault) : wanted))
        return false;
    struct rest rest = is_v2x ? layers.payload : layers.udp.data;
    bool sound = (is_v2x || layers_udp_payload(&rest)) && rest.size > 0;
    *packet = (struct packet){frame->time_us, rest.bytes, rest.size, is_v2x ? layers.type : 0};
    packets->others += !sound;
    return sound;
}

int packets_next(struct packets *packets, struct packet *packet, struct fault *fault)
{
    struct captured frame;
    int result = 0;
    do
        result = pcap_file_next(packets->file, &frame, fault);
    while (result > 0 && !take(packets, &frame, packet, fault) && !packets->bad_filter);
    return packets->bad_filter ? -1 : result;
}

uint64_t packets_skipped(const struct packets *packets)
{
    return packets->others + packets->corrupt + packets->cut + packets->unknown +
           fragments_unjoined(packets->fragments);
}

static void add_loss(char *text, uint64_t count, const char *cause, const char *more)
{
    size_t used = strlen(text);
    if (count > 0)
        snprintf(text + used, PACKETS_LOSSES_SIZE - used, "; %" PRIu64 " %s %s%s", count,
                 count == 1 ? "packet was" : "packets were", cause, more);
}

void packets_describe_losses(const struct packets *packets, char text[PACKETS_LOSSES_SIZE])
{
    text[0] = '\0';
    add_loss(text, packets->cut, "cut short by the snap length: capture whole ones, with -s 0", "");
    add_loss(text, packets->corrupt, "corrupt on the air, with a bad FCS", "");
    add_loss(text, fragments_unjoined(packets->fragments),
             "part of a datagram whose other IP fragments are missing", "");
    add_loss(text, packets->unknown, "of a link type that can't be read: ",
             pcap_datalink_val_to_description_or_dlt(packets->unknown_link_type));
}

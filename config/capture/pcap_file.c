#include "config/capture/pcap_file.h"

#include <errno.h>
#include <math.h>
#include <pcap/pcap.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#define BLOCK_SECTION 0x0a0d0d0a
#define BLOCK_INTERFACE 1
#define BLOCK_OLD_PACKET 2
#define BLOCK_SIMPLE_PACKET 3
#define BLOCK_PACKET 6
#define BLOCK_LEAST_SIZE 12
#define BYTE_ORDER_MAGIC 0x1a2b3c4d
#define OPTION_RESOLUTION 9
#define OPTION_OFFSET 14
#define LINKTYPE_RAW 101 /* The one that we read whose number in a file is not its DLT_. */

struct interface {
    int link_type;
    uint64_t snap_length;
    long double tick_s;
    int64_t offset_s;
};

struct pcapng {
    bool big_endian;
    uint8_t *block;
    size_t size; /* Without the length that ends the block. */
    uint64_t time_us;
    size_t interface_count;
    struct interface interfaces[PCAP_FILE_MAX_INTERFACES];
};

struct pcap_file {
    const char *path;
    gzFile bytes;
    pcap_t *pcap; /* NULL for pcapng. */
    struct pcapng ng;
};

/* Seconds are kept to 32 bits, as in a pcap. */
static uint64_t time_of(uint64_t seconds, uint64_t microseconds)
{
    return (seconds & UINT32_MAX) * 1000000 + microseconds;
}

/* 0 past the block's end. */
static uint64_t field(const struct pcapng *ng, size_t at, size_t size)
{
    uint64_t value = 0;
    for (size_t i = 0; i < size && at + size <= ng->size; i++)
        value = value << 8 | ng->block[at + (ng->big_endian ? i : size - 1 - i)];
    return value;
}

static const char *add_interface(struct pcapng *ng)
{
    if (ng->interface_count == PCAP_FILE_MAX_INTERFACES)
        return "too many interfaces: the limit is 1024";
    int link_type = (int)field(ng, 8, 2);
    struct interface *interface = &ng->interfaces[ng->interface_count++];
    *interface = (struct interface){link_type == LINKTYPE_RAW ? DLT_RAW : link_type,
                                    field(ng, 12, 4), 1e-6L, 0};
    for (size_t at = 16; field(ng, at, 2) != 0; at += 4 + (field(ng, at + 2, 2) + 3) / 4 * 4) {
        uint64_t power = field(ng, at + 4, 1);
        if (field(ng, at, 2) == OPTION_RESOLUTION)
            interface->tick_s = powl(power & 0x80 ? 2 : 10, -(int)(power & 0x7f));
        if (field(ng, at, 2) == OPTION_OFFSET)
            interface->offset_s = (int64_t)field(ng, at + 4, 8);
    }
    return NULL;
}

static const char *take_packet(struct pcapng *ng, uint64_t type, struct captured *frame)
{
    bool simple = type == BLOCK_SIMPLE_PACKET;
    uint64_t index = simple ? 0 : field(ng, 8, type == BLOCK_OLD_PACKET ? 2 : 4);
    if (index >= ng->interface_count)
        return "a packet names an interface that the file lacks";
    const struct interface *interface = &ng->interfaces[index];
    size_t start = simple ? 12 : 28;
    uint64_t size = field(ng, simple ? 8 : 20, 4);
    if (simple && interface->snap_length > 0 && size > interface->snap_length)
        size = interface->snap_length;
    if (start + size > ng->size)
        return "a packet is longer than its block";
    if (!simple) {
        long double seconds = (field(ng, 12, 4) << 32 | field(ng, 16, 4)) * interface->tick_s;
        ng->time_us = time_of((uint64_t)interface->offset_s,
                              (uint64_t)(fmodl(seconds, 0x1p32L) * 1e6L + 0.5L));
    }
    *frame = (struct captured){interface->link_type, ng->time_us, ng->block + start, (size_t)size,
                               (size_t)field(ng, start - 4, 4)};
    return NULL;
}

static bool resize_block(struct pcapng *ng, size_t size)
{
    uint8_t *block = realloc(ng->block, size);
    ng->block = block ? block : ng->block;
    return block;
}

/* Returns what is wrong, or NULL. At the end of the file, the block's size is 0. */
static const char *read_block(struct pcapng *ng, gzFile bytes)
{
    if (!resize_block(ng, BLOCK_LEAST_SIZE))
        return "out of memory";
    ng->size = gzfread(ng->block, 1, BLOCK_LEAST_SIZE, bytes);
    if (ng->size < BLOCK_LEAST_SIZE)
        return ng->size > 0 ? "the file is truncated" : NULL;
    if (field(ng, 0, 4) == BLOCK_SECTION) {
        ng->big_endian = ng->block[8] == BYTE_ORDER_MAGIC >> 24;
        ng->interface_count = 0;
        if (field(ng, 8, 4) != BYTE_ORDER_MAGIC)
            return "a section has no mark of its byte order";
    }
    size_t size = (size_t)field(ng, 4, 4);
    if (size < BLOCK_LEAST_SIZE || size % 4 != 0 || size > PCAP_FILE_MAX_BLOCK)
        return "a block's length is damaged, or over the limit of 16 MiB";
    if (!resize_block(ng, size))
        return "out of memory";
    ng->size += gzfread(ng->block + BLOCK_LEAST_SIZE, 1, size - BLOCK_LEAST_SIZE, bytes);
    if (ng->size < size)
        return "the file is truncated";
    if (field(ng, size - 4, 4) != size)
        return "a block's two lengths differ";
    ng->size -= 4;
    return NULL;
}

/* This and the next leave the frame as it is at the end of the file. */
static const char *next_of_pcapng(struct pcap_file *file, struct captured *frame)
{
    const char *wrong = NULL;
    while (!wrong && !(wrong = read_block(&file->ng, file->bytes)) && file->ng.size > 0) {
        uint64_t type = field(&file->ng, 0, 4);
        if (type == BLOCK_PACKET || type == BLOCK_SIMPLE_PACKET || type == BLOCK_OLD_PACKET)
            return take_packet(&file->ng, type, frame);
        if (type == BLOCK_INTERFACE)
            wrong = add_interface(&file->ng);
    }
    return wrong;
}

static const char *next_of_pcap(struct pcap_file *file, struct captured *frame)
{
    struct pcap_pkthdr *header = NULL;
    const uint8_t *bytes = NULL;
    int result = pcap_next_ex(file->pcap, &header, &bytes);
    if (result == 1)
        *frame =
            (struct captured){pcap_datalink(file->pcap),
                              time_of((uint64_t)header->ts.tv_sec, (uint32_t)header->ts.tv_usec),
                              bytes, header->caplen, header->len};
    return result == PCAP_ERROR ? pcap_geterr(file->pcap) : NULL;
}

/* A fault of the disk or of gzip is the cause of whatever else is wrong. */
static bool check(struct pcap_file *file, const char *prefix, const char *wrong,
                  struct fault *fault)
{
    int error = Z_OK;
    const char *path_and_cause = gzerror(file->bytes, &error);
    if (error != Z_OK)
        return fault_at(fault, NULL, 0, "%s%s", path_and_cause,
                        error == Z_ERRNO ? "" : ": the gzip data is truncated or damaged");
    return !wrong || fault_at(fault, file->path, 0, "%s%s", prefix, wrong);
}

int pcap_file_next(struct pcap_file *file, struct captured *frame, struct fault *fault)
{
    frame->bytes = NULL;
    const char *wrong = (file->pcap ? next_of_pcap : next_of_pcapng)(file, frame);
    return frame->bytes ? 1 : check(file, "", wrong, fault) ? 0 : -1;
}

static ssize_t read_unpacked(void *bytes, char *buffer, size_t size)
{
    return (ssize_t)gzfread(buffer, 1, size, bytes);
}

static bool start(struct pcap_file *file, struct fault *fault)
{
    char error[PCAP_ERRBUF_SIZE] = "";
    const char *wrong = NULL;
    if (gzungetc(gzgetc(file->bytes), file->bytes) == BLOCK_SECTION >> 24) {
        wrong = read_block(&file->ng, file->bytes);
        wrong = field(&file->ng, 0, 4) == BLOCK_SECTION ? wrong : "unknown file format";
    } else {
        FILE *stream =
            fopencookie(file->bytes, "r", (cookie_io_functions_t){.read = read_unpacked});
        if (!stream)
            return fault_at(fault, file->path, 0, "out of memory");
        file->pcap = pcap_fopen_offline(stream, error);
        if (!file->pcap) {
            fclose(stream);
            wrong = error;
        }
    }
    return !wrong || check(file, "not a pcap or pcapng capture, plain or gzipped: ", wrong, fault);
}

struct pcap_file *pcap_file_open(const char *path, struct fault *fault)
{
    struct pcap_file *file = calloc(1, sizeof *file);
    if (!file) {
        fault_at(fault, path, 0, "out of memory");
        return NULL;
    }
    file->path = path;
    file->bytes = gzopen(path, "rbe");
    if (file->bytes ? start(file, fault) : fault_at(fault, path, 0, "%s", strerror(errno)))
        return file;
    pcap_file_close(file);
    return NULL;
}

void pcap_file_close(struct pcap_file *file)
{
    if (file->pcap)
        pcap_close(file->pcap);
    gzclose(file->bytes);
    free(file->ng.block);
    free(file);
}

int pcap_file_link_type(const struct pcap_file *file)
{
    return file->pcap ? pcap_datalink(file->pcap) : -1;
}

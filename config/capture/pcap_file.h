/*
 * The frames of a pcap or pcapng file, plain or gzipped. libpcap reads the first kind. It refuses a
 * pcapng whose interfaces differ in link type or snap length, so that kind is read here.
 */
#ifndef CONFIG_CAPTURE_PCAP_FILE_H
#define CONFIG_CAPTURE_PCAP_FILE_H

#include "config/text/fault.h"

#include <stddef.h>
#include <stdint.h>

#define PCAP_FILE_MAX_BLOCK 16777216
#define PCAP_FILE_MAX_INTERFACES 1024

struct captured {
    int link_type; /* A DLT_ of libpcap. */
    uint64_t time_us;
    const uint8_t *bytes; /* They hold until the next frame. */
    size_t size;
    size_t wire_size; /* More than `size` if the snap length cut it. */
};

struct pcap_file;

/* NULL after a fault. `path` must outlive the file. */
struct pcap_file *pcap_file_open(const char *path, struct fault *fault);
void pcap_file_close(struct pcap_file *file);

/* That of every frame, or -1 where each has its own. */
int pcap_file_link_type(const struct pcap_file *file);

/* 1 for a frame, 0 at the end, and -1 after a fault. */
int pcap_file_next(struct pcap_file *file, struct captured *frame, struct fault *fault);

#endif

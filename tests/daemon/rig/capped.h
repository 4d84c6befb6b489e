/* A daemon whose memory and processor time are capped, and the loads that its limits are tried
 * with. */
#ifndef TESTS_DAEMON_RIG_CAPPED_H
#define TESTS_DAEMON_RIG_CAPPED_H

#include "tests/daemon/rig/rig.h"

#define PART_DETECTIONS 512
#define MOST_PAIRS 1024

void spare_the_cap(void); /* From the sanitizer's own memory. Once, before any test. */
void cap(void);
void start_capped(void);

/* The daemon outlives a lack of memory, so only its peak shows that it kept within the cap. */
void assert_unharmed(void);

/* `head`, and then `piece` over and over. It holds until the next. */
const char *repeated(const char *head, const char *piece, size_t size);

/* An answer takes in all that was sent, so a buffer never has to hold more. */
void catch_up(void);

/* A part of a report, whose walkers stand apart and are each seen by station 1 or by `pairs`. */
void send_part(uint64_t frame, uint32_t part, uint32_t parts, size_t walkers, size_t pairs);
void run_fleet(uint64_t frame);
void fill_tracks(uint32_t parts);

#endif

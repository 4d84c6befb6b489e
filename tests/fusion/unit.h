/* A fusion in the test's process, with all that it sends. Any surprise fails the test. */
#ifndef TESTS_FUSION_UNIT_H
#define TESTS_FUSION_UNIT_H

#include "perception/fusion/status.h"
#include "proto/codec.h"
#include "proto/settings.h"
#include "tests/fusion/air.h"
#include "tests/fusion/parts.h"
#include "tests/support/suite.h"

#define UNIT_ID 7
#define UNIT_START_US UINT64_C(1700000000000000)
#define PERIOD_US 100000
#define MOST_SENT 32

struct sent {
    enum fusion_port port;
    struct address to;
    struct packet packet;
};

struct unit {
    struct fusion *fusion;
    struct settings settings;
    struct codec *codec;
    uint64_t frame; /* The next. It starts at now_us, which is also when input arrives. */
    uint64_t now_us;
    struct address source;
    bool sends_fail;
    size_t allocations;          /* By the fusion, as it takes datagrams. */
    struct sent sent[MOST_SENT]; /* Since the last frame began. */
    size_t sent_count;
};

extern struct unit unit;

/* Takes pairs of a key and its value. The broadcast goes to port 2009, and reports to 4741. */
#define unit_start(...) unit_start_list((const char *[]){__VA_ARGS__, NULL})
void unit_start_list(const char *const *pairs);
void unit_set(const char *key, const char *value);
TCase *unit_case(const char *name);

void unit_hear(enum fusion_port port, const struct packet *packet);
void unit_hear_text(enum fusion_port port, const char *text);
void unit_hear_message(struct message message);

void unit_hear_walker(uint32_t station_id);

/* Each runs one frame: by the timer, or by cmassd's Schedule. */
void unit_beat(void);
void unit_schedule(void);

/* A Schedule with grants. Its frame may wait for their uploads. */
void unit_grant(const struct pull *grants, size_t count);
void unit_upload(const uint8_t *bytes, size_t size, uint64_t arrival_us);

/* The nth datagram to that UDP port, or NULL. */
const struct packet *unit_sent(uint16_t port, size_t nth);

/* These must be there, and hold until the next. */
const struct v2x_list *unit_broadcast(size_t nth);
const struct cmass_report *unit_report(void);

/* The names of the warnings that stand, each followed by a space. */
const char *unit_warnings(void);

TCase *inclusion_cases(void);
TCase *intake_cases(void);
TCase *sensor_cases(void);
TCase *frame_cases(void);
TCase *output_cases(void);
TCase *upload_cases(void);
TCase *point_cases(void);

#endif

/* An engine with the other side of its sockets, and the parts of its suite. */
#ifndef TESTS_ENGINE_RIG_H
#define TESTS_ENGINE_RIG_H

#include "engine/report/report.h"
#include "lib/base/util.h"
#include "proto/codec.h"
#include "proto/settings.h"
#include "proto/v2x/v2x.h"
#include "tests/support/suite.h"

#include <jansson.h>
#include <stdlib.h>
#include <string.h>

TCase *frame_cases(void);
TCase *input_cases(void);
TCase *cam_cases(void);
TCase *writer_cases(void);
TCase *view_cases(void);
TCase *health_cases(void);
TCase *state_cases(void);
TCase *recording_cases(void);
TCase *memory_cases(void);
TCase *flood_cases(void);
TCase *doubt_cases(void);
TCase *neighbour_cases(void);

#define START_US ((uint64_t)1700000000000000)
#define PERIOD_US ((uint64_t)100000)
#define EXTERNAL "frame: {clock: external}\n"
#define ON_EARTH "site: {latitude: 48, longitude: 11}\n"
#define TILES "scheduler: {policy: forecast, grants: tiles}\n"
#define RIG_MAX_GRANTS 512

/* Sources are ports of 127.0.0.1. */
#define GATEWAY 5000
#define PERCEPTION 6000

struct sent_pull {
    enum engine_port port;
    struct address to;
    size_t size;
    struct pull pull; /* Its pointers don't hold. */
};

struct rig {
    struct engine *engine;
    struct codec *codec;
    uint64_t frame; /* The next one. */
    uint64_t time_us;
    bool sends_fail;
    uint64_t digest; /* Of every datagram that the engine has sent, and where to. */

    /* What the last frame or Tick sent. */
    struct sent_pull pulls[RIG_MAX_GRANTS];
    size_t pull_count;
    struct pull grants[RIG_MAX_GRANTS];
    size_t grant_count;
    struct schedule_part schedule; /* Its last part. */
    size_t part_count;
    struct address schedule_to;
};

struct settings settings_of(const char *yaml);
struct rig *rig_new(const char *yaml);
void rig_free(struct rig *rig);

/* An engine_send_fn whose context is a rig. */
bool rig_take(void *context, enum engine_port port, const struct address *to, const uint8_t *bytes,
              size_t size);

struct address source_at(unsigned port);

/* A car that stands still, shares, and has a gain of -70 dB. */
struct cmass_beacon car_at(uint32_t station_id, double east_m, double north_m);

/* The same in WGS84, for a site that is ON_EARTH. */
struct cmass_beacon car_on_earth(uint32_t station_id, double east_m, double north_m);

struct cmass_detection walker_at(uint64_t track_id, double east_m, double north_m);

/* These return the datagram's size. Messages arrive at the next frame's time. */
size_t rig_send(struct rig *rig, enum engine_port port, struct address source,
                struct message message);
size_t rig_beacon(struct rig *rig, unsigned source_port, struct cmass_beacon beacon);
void rig_position(struct rig *rig, unsigned source_port, struct v2x_position position,
                  struct v2x_encoding encoding);
void rig_cam(struct rig *rig, unsigned source_port, struct v2x_position position,
             enum v2x_framing framing);
struct v2x_position position_of(struct cmass_beacon beacon);
void rig_budget(struct rig *rig, struct budget budget);
void rig_part(struct rig *rig, struct cmass_report report, uint32_t part, uint32_t parts);

/* A report on the last frame, in which these stations delivered and each alone sees the walker. */
void rig_report(struct rig *rig, const uint32_t *delivered, size_t count,
                struct cmass_detection *walker);

/* The same for all that were granted, with no detection. */
void rig_deliver_all(struct rig *rig);

/* Runs the next frame, by the engine's clock. */
void rig_frame(struct rig *rig);

/* Whether a frame ran. The next one follows on from this. */
bool rig_tick(struct rig *rig, uint64_t frame, uint64_t time_us);

/* NULL if the last frame sent the station none. */
const struct sent_pull *rig_pull(const struct rig *rig, uint32_t station_id);

uint64_t rig_drops(const struct rig *rig, enum drop drop);
uint64_t rig_all_drops(const struct rig *rig);

typedef void report_fn(const struct engine *engine, struct writer *writer);

/* For the caller to free. */
char *rig_text(const struct rig *rig, report_fn *report, enum writer_format format);

/*
 * A member of a JSON report, by a path such as "vehicles/0/east_m", as compact JSON. It holds until
 * the next call, and is "" if there is none.
 */
const char *rig_member(const struct rig *rig, report_fn *report, const char *path);
double rig_number(const struct rig *rig, report_fn *report, const char *path);

#define assert_holds(text, part)                                                                   \
    ck_assert_msg(strstr((text), (part)), "\"%.900s\" lacks \"%s\"", (text), (part))

#endif

/*
 * Every configuration key's value, as cmass.yaml(5) describes it. The struct holds no pointers, so
 * it may be copied. config/ fills and checks it; the engine and the programs only read it.
 */
#ifndef PROTO_SETTINGS_H
#define PROTO_SETTINGS_H

#include "proto/address.h"

#include <cmass/cmass.h>

#define SETTINGS_PATH_SIZE 1024
#define SETTINGS_SOCKET_SIZE 108    /* That of sockaddr_un's path. */
#define SETTINGS_UPLOAD_TO_SIZE 129 /* It travels in every PullRequest. */

enum frame_clock {
    FRAME_CLOCK_SYSTEM,
    FRAME_CLOCK_EXTERNAL,
};

/* An address that is `off` or `source` is all zero, and such a path or text is "". */
struct settings {
    struct cmass_params params; /* The keys that the library takes, whatever their section. */
    struct {
        enum frame_clock clock;
    } frame;
    struct {
        struct address listen;
        struct address pull_to;
        uint32_t bandwidth_hz;
    } radio;
    struct {
        struct address listen;
        struct address announce;
        char upload_to[SETTINGS_UPLOAD_TO_SIZE];
    } perception;
    struct {
        uint32_t id;
        char buildings[SETTINGS_PATH_SIZE];
    } site;
    struct {
        char path[SETTINGS_PATH_SIZE];
    } state;
    struct {
        char socket[SETTINGS_SOCKET_SIZE];
    } control;
};

#endif

/* What a command line asks for. */
#ifndef SIM_CLI_OPTIONS_H
#define SIM_CLI_OPTIONS_H

#include "sim/results/write.h"
#include "sim/units/street.h"

/* Bits, so that a flag can serve several. */
enum command_bit {
    FOR_COMPARE = 1,
    FOR_RUN = 2,
    FOR_SIZE = 4,
    FOR_TUNE = 8,
    FOR_MERGE = 16,
    FOR_REPLAY = 32,
    FOR_PLAY = 64,
    FOR_FIT = 128,
    FOR_LISTS = 256,
    FOR_FUSE = 512,
    FOR_PACK = 1024,
    FOR_DETECT = 2048,
    FOR_UNITS = 4096,
    FOR_DAIR = 8192,
    FOR_POINTS = 16384,
};

struct optional {
    bool given;
    uint64_t value;
};

struct options {
    struct experiment experiment;
    const char *config_path;
    bool fuses;             /* The command is fuse. */
    bool placed;            /* --at or --set has put the unit somewhere. */
    bool adaptation_is_set; /* By --set. */
    bool centre_is_set;
    bool attach;
    bool udp;
    bool real_time;

    bool json;
    bool csv;
    bool quiet;
    bool sharded;
    measure_set measures;
    const char *plot_path;
    const char *page_path;
    const char *packets_path;
    bool help;

    double within_points; /* size */
    struct axis alphas;   /* tune */
    struct axis betas;
    struct axis lambdas;
    const char *report_name; /* replay */
    struct optional explained_id;
    struct optional stop_frame;
    const char *tracks_path;
    const char *filter; /* play */
    double speed;
    double hold_s;         /* fuse; 0 unless given. */
    struct optional bytes; /* pack */
    bool keeps_ground;
    bool keeps_intensity;
    struct street_wish street; /* units */
    struct optional batch;     /* dair */
    bool no_pole;
    bool no_hints; /* points */
    bool no_walls;
    const char *picture_path;
    const char *samples_path;

    char **operands;
    size_t operand_count;
};

#endif

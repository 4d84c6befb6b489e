/* Why a datagram was dropped. cmass-protocol(7) explains each name. */
#ifndef PROTO_DROP_H
#define PROTO_DROP_H

enum drop {
    DROP_NONE,

    /* Before it was read */
    DROP_OVERFLOW,
    DROP_TRUNCATED,
    DROP_NOT_ALLOWED,

    /* By itself */
    DROP_MALFORMED,
    DROP_TOO_LARGE,
    DROP_UNKNOWN_MESSAGE,
    DROP_WRONG_SOCKET,
    DROP_MISSING_FIELD,
    DROP_BAD_POSITION,
    DROP_BAD_VALUE,
    DROP_BAD_PART,
    DROP_CAM_MALFORMED,
    DROP_CAM_VERSION,
    DROP_CAM_SECURITY_VERSION,
    DROP_CAM_ENCRYPTED,
    DROP_CAM_NO_POSITION,
    DROP_LIST_MALFORMED,
    DROP_LIST_VERSION,
    DROP_LIST_NO_POSITION,

    /* In the light of what the receiver knows */
    DROP_NO_ORIGIN,
    DROP_WRONG_CLOCK,
    DROP_QUEUE_FULL,
    DROP_STATIONS_FULL,
    DROP_STATION_TAKEN,
    DROP_STALE_BEACON,
    DROP_UNKNOWN_FRAME,
    DROP_REPEATED_REPORT,
    DROP_PARTS_DISAGREE,
    DROP_INCOMPLETE_REPORT,

    /* Sound, but not for us: these are no errors */
    DROP_NOT_A_CAM,
    DROP_ROADSIDE_CAM,
    DROP_NOT_A_LIST,
    DROP_DRAFT_CPM,

    DROP_COUNT,
};

#define DROP_FIRST_IGNORED DROP_NOT_A_CAM

/* Such as "missing_field". */
const char *drop_name(enum drop drop);

#endif

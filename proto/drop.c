#include "proto/drop.h"

static const char *const names[DROP_COUNT] = {
    [DROP_NONE] = "none",
    [DROP_OVERFLOW] = "overflow",
    [DROP_TRUNCATED] = "truncated",
    [DROP_NOT_ALLOWED] = "not_allowed",
    [DROP_MALFORMED] = "malformed",
    [DROP_TOO_LARGE] = "too_large",
    [DROP_UNKNOWN_MESSAGE] = "unknown_message",
    [DROP_WRONG_SOCKET] = "wrong_socket",
    [DROP_MISSING_FIELD] = "missing_field",
    [DROP_BAD_POSITION] = "bad_position",
    [DROP_BAD_VALUE] = "bad_value",
    [DROP_BAD_PART] = "bad_part",
    [DROP_CAM_MALFORMED] = "cam_malformed",
    [DROP_CAM_VERSION] = "cam_version",
    [DROP_CAM_SECURITY_VERSION] = "cam_security_version",
    [DROP_CAM_ENCRYPTED] = "cam_encrypted",
    [DROP_CAM_NO_POSITION] = "cam_no_position",
    [DROP_LIST_MALFORMED] = "list_malformed",
    [DROP_LIST_VERSION] = "list_version",
    [DROP_LIST_NO_POSITION] = "list_no_position",
    [DROP_NO_ORIGIN] = "no_origin",
    [DROP_WRONG_CLOCK] = "wrong_clock",
    [DROP_QUEUE_FULL] = "queue_full",
    [DROP_STATIONS_FULL] = "stations_full",
    [DROP_STATION_TAKEN] = "station_taken",
    [DROP_STALE_BEACON] = "stale_beacon",
    [DROP_UNKNOWN_FRAME] = "unknown_frame",
    [DROP_REPEATED_REPORT] = "repeated_report",
    [DROP_PARTS_DISAGREE] = "parts_disagree",
    [DROP_INCOMPLETE_REPORT] = "incomplete_report",
    [DROP_NOT_A_CAM] = "not_a_cam",
    [DROP_ROADSIDE_CAM] = "roadside_cam",
    [DROP_NOT_A_LIST] = "not_a_list",
    [DROP_DRAFT_CPM] = "draft_cpm",
};

const char *drop_name(enum drop drop)
{
    return names[drop];
}

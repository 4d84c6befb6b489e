/* What the files of this folder share. */
#ifndef PROTO_CAM_LAYERS_H
#define PROTO_CAM_LAYERS_H

#include "proto/bytes.h"
#include "proto/cam/cam.h"

#define CAM_MESSAGE_ID 2
#define CAM_BTP_PORT 2001
#define ETHERTYPE_GEONETWORKING 0x8947
#define CAM_JSON_NO_RSSI (-255)

#define CAM_LEAST_LATITUDE (-900000000)
#define CAM_LEAST_LONGITUDE (-1800000000)

/* Each fills in what the message has, and leaves the other members. */
enum drop cam_read_uper(struct bytes bytes, struct cam *cam);
enum drop cam_read_json(struct bytes bytes, struct cam *cam);

/* Whether an ITS PDU header is that of a CAM that we can read. */
enum drop cam_check_header(uint32_t version, uint32_t message_id);

#endif

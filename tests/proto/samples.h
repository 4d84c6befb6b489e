/* Datagrams made by `protoc --encode=cmass.v1.Envelope` from the text above each. */
#ifndef TESTS_PROTO_SAMPLES_H
#define TESTS_PROTO_SAMPLES_H

#include "proto/drop.h"

/* beacon{station_id:7 time_us:1700000000000000 box{centre{latitude_e7:-338000001
 * longitude_e7:-706500002} heading_deg:90.5 length_m:4.5 width_m:1.75 height_m:1.5} speed_mps:12.5
 * channel_gain_db:-80.25 shares_sensor:false sensor_range_m:60 accepts_tiles:true feature_format:3}
 */
static const char sample_beacon[] =
    "0a440807108080f9c0c1c482031a220a0c0881e2abc20210c3d6e2a105150000b5421d0000904025"
    "0000e03f2d0000c03f25000048412d0080a0c230003d0000704240014803";

/* beacon{station_id:0 box{centre{east_m:1.5 north_m:-2}}} */
static const char sample_bare_beacon[] = "0a1808001a140a1219000000000000f83f2100000000000000c0";

/* pull{frame:9 station_id:7 bandwidth_hz:1000 offset_hz:2000 payload_bytes:300 deadline_us:600
 * region{tiles{south_west{east_m:-8 north_m:4} size_m:4 columns:3 rows:3 mask:"\021\001"}}
 * time_us:500 requester_id:2 upload_to:"x:1" start_us:0 duration_us:40 user{centre{east_m:1
 * north_m:2} heading_deg:45} feature_format:3} */
static const char sample_pull[] =
    "12600809100718e80720d00f28ac0230d8043a231a210a121900000000000020c021000000000000"
    "10401500008040180320032a02110140f40348025203783a31580060286a190a1219000000000000"
    "f03f21000000000000004015000034427003";

/* schedule{frame:9 time_us:500 budget_hz:8000 grants{frame:9 station_id:7 bandwidth_hz:1
 * offset_hz:0 payload_bytes:3 deadline_us:6 region{disc{centre{east_m:0 north_m:1} radius_m:70}}
 * time_us:500 requester_id:0} part:1 parts:2 beacons_read:4} */
static const char sample_schedule[] =
    "1a3e080910f40318c03e222e0809100718012000280330063a1b0a190a1219000000000000000021"
    "000000000000f03f1500008c4240f4034800280130023804";

/* report{frame:0 delivered:[1,300] detections{track_id:18446744073709551615 kind:CYCLIST
 * box{centre{east_m:3 north_m:4} heading_deg:0} alone:[300] jointly{first:1 second:2}} part:1
 * parts:3 unused:[5] pairs_replayed:false tracker_epoch:6} */
static const char sample_report[] =
    "22460800120301ac021a3208ffffffffffffffffff0110031a190a12190000000000000840210000"
    "00000000104015000000002202ac022a04080110022001280332010538004006";

/* budget{bandwidth_hz:0 valid_ms:0} */
static const char sample_budget[] = "2a0408001000";

/* tick{frame:0 time_us:0} */
static const char sample_tick[] = "320408001000";

static const struct {
    enum drop drop;
    const char *hex;
} bad_samples[] = {
    /* beacon{box{centre{east_m:0 north_m:0}}} */
    {DROP_MISSING_FIELD, "0a161a140a12190000000000000000210000000000000000"},
    /* beacon{station_id:1} */
    {DROP_MISSING_FIELD, "0a020801"},
    /* beacon{station_id:1 box{}} */
    {DROP_MISSING_FIELD, "0a0408011a00"},
    /* report{} */
    {DROP_MISSING_FIELD, "2200"},
    /* report{frame:1 detections{box{centre{east_m:0 north_m:0}}}} */
    {DROP_MISSING_FIELD, "221a08011a161a140a12190000000000000000210000000000000000"},
    /* report{frame:1 detections{track_id:1}} */
    {DROP_MISSING_FIELD, "220608011a020801"},
    /* report{frame:1 detections{track_id:1 box{centre{east_m:0 north_m:0}} jointly{first:1}}} */
    {DROP_MISSING_FIELD, "222008011a1c08011a140a121900000000000000002100000000000000002a020801"},
    /* budget{valid_ms:1} */
    {DROP_MISSING_FIELD, "2a021001"},
    /* tick{frame:1} */
    {DROP_MISSING_FIELD, "32020801"},
    /* tick{time_us:1} */
    {DROP_MISSING_FIELD, "32021001"},
    /* beacon{station_id:1 box{centre{}}} */
    {DROP_BAD_POSITION, "0a0608011a020a00"},
    /* beacon{station_id:1 box{centre{east_m:1}}} */
    {DROP_BAD_POSITION, "0a0f08011a0b0a0919000000000000f03f"},
    /* beacon{station_id:1 box{centre{east_m:1 latitude_e7:1}}} */
    {DROP_BAD_POSITION, "0a1108011a0d0a0b080219000000000000f03f"},
    /* beacon{station_id:1 box{centre{east_m:1 north_m:1 latitude_e7:1 longitude_e7:1}}} */
    {DROP_BAD_POSITION, "0a1c08011a180a160802100219000000000000f03f21000000000000f03f"},
    /* beacon{station_id:1 box{centre{east_m:nan north_m:0}}} */
    {DROP_BAD_POSITION, "0a1808011a140a1219000000000000f87f210000000000000000"},
    /* beacon{station_id:1 box{centre{east_m:1e300 north_m:0}}} */
    {DROP_BAD_POSITION, "0a1808011a140a12199c7500883ce4377e210000000000000000"},
    /* beacon{station_id:1 box{centre{latitude_e7:900000001 longitude_e7:0}}} */
    {DROP_BAD_POSITION, "0a0e08011a0a0a080882a4a7da061000"},
    /* beacon{station_id:1 box{centre{east_m:0 north_m:0}} speed_mps:inf} */
    {DROP_BAD_VALUE, "0a1d08011a140a12190000000000000000210000000000000000250000807f"},
    /* beacon{station_id:1 box{centre{east_m:0 north_m:0}} channel_gain_db:nan} */
    {DROP_BAD_VALUE, "0a1d08011a140a121900000000000000002100000000000000002d0000c07f"},
    /* beacon{station_id:1 box{centre{east_m:0 north_m:0}} sensor_range_m:-1} */
    {DROP_BAD_VALUE, "0a1d08011a140a121900000000000000002100000000000000003d000080bf"},
    /* beacon{station_id:1 box{centre{east_m:0 north_m:0} width_m:-1}} */
    {DROP_BAD_VALUE, "0a1d08011a190a1219000000000000000021000000000000000025000080bf"},
    /* report{frame:1 detections{track_id:1 box{centre{east_m:0 north_m:0} heading_deg:nan}}} */
    {DROP_BAD_VALUE, "222108011a1d08011a190a12190000000000000000210000000000000000150000c07f"},
    /* tick{frame:1 time_us:4611686018427387904} */
    {DROP_BAD_VALUE, "320c080110808080808080808040"},
    /* pull{region{tiles{size_m:1 columns:9 rows:1 mask:"a"}}} */
    {DROP_BAD_VALUE, "12103a0e1a0c150000803f180920012a0161"},
    /* report{frame:1 part:1} */
    {DROP_BAD_PART, "220408012001"},
    /* report{frame:1 parts:0} */
    {DROP_BAD_PART, "220408012800"},
    /* report{frame:1 parts:4097} */
    {DROP_BAD_PART, "22050801288120"},
    /* upload{frame:1} */
    {DROP_WRONG_SOCKET, "3a021001"},
    /* Nothing at all. */
    {DROP_UNKNOWN_MESSAGE, ""},
};

#endif

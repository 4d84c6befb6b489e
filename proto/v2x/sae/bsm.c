/* The Basic Safety Message of a US vehicle. Only its core is read. Its position is its centre. */
#include "proto/v2x/sae/j2735.h"
#include "proto/v2x/stamp.h"

#define FORWARD_GEARS 2
#define REVERSE_GEARS 3
#define BRAKE_BITS 15
#define CORE_SIZE 37

static enum drop read_bsm(struct bit_reader *reader, struct reading *reading)
{
    struct v2x_position *position = reading->position;
    *position = (struct v2x_position){.kind = CMASS_KIND_VEHICLE, .rssi_dbm = NAN};
    skip_bits(reader, 3 + SAE_COUNT_BITS);
    position->station_id = (uint32_t)take_bits(reader, 32);
    position->stamp = stamp_of_second(take_bits(reader, 16));
    bool located = take_coordinates(reader, &position->box.centre);
    skip_bits(reader, 16 + SAE_ACCURACY_BITS); /* The first is the elevation. */
    take_motion(reader, take_bits(reader, 3) == REVERSE_GEARS, position);
    skip_bits(reader, 8 + SAE_ACCELERATION_BITS + BRAKE_BITS); /* The first is the steering. */
    position->box.width_m = (double)take_bits(reader, 10) / 100;
    position->box.length_m = (double)take_bits(reader, 12) / 100;
    if (reader->failed)
        return DROP_MALFORMED;
    return located ? DROP_NONE : DROP_CAM_NO_POSITION;
}

/* What a position lacks is "unavailable". */
static void write_bsm(const struct v2x_position *position, struct outlet *outlet)
{
    struct bit_writer writer = {.bytes = (uint8_t[CORE_SIZE]){0}};
    put_bits(&writer, 0, 3);
    put_bits(&writer, outlet->encoding.sequence, SAE_COUNT_BITS);
    put_bits(&writer, position->station_id, 32);
    put_bits(&writer, second_of_time(position->time_us), 16);
    put_coordinates(&writer, outlet);
    put_bits(&writer, 0, 16); /* The elevation. */
    put_accuracy(&writer, NAN);
    put_bits(&writer, position->speed_mps < 0 ? REVERSE_GEARS : FORWARD_GEARS, 3);
    put_motion(&writer, position);
    put_bits(&writer, 253, 8);   /* The steering. */
    put_bits(&writer, 4001, 12); /* The accelerations along, across and up, and the yaw rate. */
    put_bits(&writer, 4001, 12);
    put_bits(&writer, 0, 8);
    put_bits(&writer, 32767, 16);
    put_bits(&writer, 1 << 14, BRAKE_BITS);
    put_bits(&writer, (uint32_t)nearest_in(position->box.width_m * 100, 0, 1023), 10);
    put_bits(&writer, (uint32_t)nearest_in(position->box.length_m * 100, 0, 4095), 12);
    outlet_send(outlet, &writer);
}

const struct format bsm_format = {.name = "BSM",
                                  .family = FAMILY_SAE,
                                  .message_id = 20,
                                  .service = 0x20,
                                  .read = read_bsm,
                                  .write_position = write_bsm};

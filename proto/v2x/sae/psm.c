/* The Personal Safety Message of a device that a person carries. Its optional fields are not read.
 */
#include "proto/v2x/sae/j2735.h"
#include "proto/v2x/stamp.h"

#define PREAMBLE_BITS 19
#define SHORTEST_SIZE 26

/* As for the senders of CAMs. */
static const struct cmass_box usual_sizes[] = {
    [CMASS_KIND_UNKNOWN] = {.length_m = 1.5, .width_m = 0.6, .height_m = 1.2}, /* An animal. */
    [CMASS_KIND_PEDESTRIAN] = {.length_m = 0.6, .width_m = 0.6, .height_m = 1.7},
    [CMASS_KIND_CYCLIST] = {.length_m = 1.8, .width_m = 0.6, .height_m = 1.7},
};

static enum drop read_psm(struct bit_reader *reader, struct reading *reading)
{
    struct v2x_position *position = reading->position;
    skip_bits(reader, PREAMBLE_BITS);
    enum cmass_kind kind = take_user_kind(reader);
    *position = (struct v2x_position){.kind = kind, .box = usual_sizes[kind], .rssi_dbm = NAN};
    position->stamp = stamp_of_second(take_bits(reader, 16));
    skip_bits(reader, SAE_COUNT_BITS);
    position->station_id = (uint32_t)take_bits(reader, 32);
    bool located = take_position_3d(reader, &position->box.centre);
    skip_bits(reader, SAE_ACCURACY_BITS);
    take_motion(reader, false, position);
    if (reader->failed)
        return DROP_MALFORMED;
    return located ? DROP_NONE : DROP_CAM_NO_POSITION;
}

static void write_psm(const struct v2x_position *position, struct outlet *outlet)
{
    struct bit_writer writer = {.bytes = (uint8_t[SHORTEST_SIZE]){0}};
    put_bits(&writer, 0, PREAMBLE_BITS);
    put_user_kind(&writer, position->kind);
    put_bits(&writer, second_of_time(position->time_us), 16);
    put_bits(&writer, outlet->encoding.sequence, SAE_COUNT_BITS);
    put_bits(&writer, position->station_id, 32);
    put_bits(&writer, 0, 3); /* No elevation. */
    put_coordinates(&writer, outlet);
    put_accuracy(&writer, NAN);
    put_motion(&writer, position);
    outlet_send(outlet, &writer);
}

const struct format psm_format = {.name = "PSM",
                                  .family = FAMILY_SAE,
                                  .message_id = 32,
                                  .service = 0x27,
                                  .read = read_psm,
                                  .write_position = write_psm};

#include "proto/v2x/sae/j2735.h"

#define SPEED_STEPS_PER_MPS 50.0
#define HEADING_STEPS_PER_DEG 80.0
#define ACCURACY_STEPS_PER_M 20.0
#define NO_ACCURACY 255
#define NO_ORIENTATION 65535

enum cmass_kind take_user_kind(struct bit_reader *reader)
{
    int user = take_enumerated(reader, USER_COUNT);
    if (user == USER_CYCLIST)
        return CMASS_KIND_CYCLIST;
    return user == USER_ANIMAL ? CMASS_KIND_UNKNOWN : CMASS_KIND_PEDESTRIAN;
}

void put_user_kind(struct bit_writer *writer, enum cmass_kind kind)
{
    put_bits(writer, kind == CMASS_KIND_CYCLIST ? USER_CYCLIST : USER_PEDESTRIAN, 1 + 3);
}

bool take_coordinates(struct bit_reader *reader, struct cmass_position *place)
{
    int32_t latitude_e7 = take_number(reader, latitudes);
    int32_t longitude_e7 = take_number(reader, sae_longitudes);
    *place = place_of(latitude_e7, longitude_e7);
    return latitude_e7 != latitudes.most && longitude_e7 != sae_longitudes.most;
}

bool take_position_3d(struct bit_reader *reader, struct cmass_position *place)
{
    bool extended = take_flag(reader);
    bool has_elevation = take_flag(reader);
    bool has_regional = take_flag(reader);
    bool available = take_coordinates(reader, place);
    skip_bits(reader, has_elevation ? 16 : 0);
    for (uint64_t left = has_regional ? take_bits(reader, 2) + 1 : 0; left > 0; left--) {
        skip_bits(reader, 8);
        take_open(reader);
    }
    if (extended)
        skip_extensions(reader);
    return available;
}

void put_coordinates(struct bit_writer *writer, const struct outlet *outlet)
{
    put_number(writer, outlet->latitude_e7, latitudes);
    put_number(writer, outlet->longitude_e7, sae_longitudes);
}

/* Senders that know nothing of their accuracy also say 0. */
double take_accuracy_m(struct bit_reader *reader)
{
    uint64_t steps = take_bits(reader, SAE_ACCURACY_BITS) >> 24;
    return steps == 0 || steps == NO_ACCURACY ? NAN : (double)steps / ACCURACY_STEPS_PER_M;
}

void put_accuracy(struct bit_writer *writer, double sd_m)
{
    int32_t steps =
        isnan(sd_m) ? NO_ACCURACY : nearest_in(sd_m * ACCURACY_STEPS_PER_M, 1, NO_ACCURACY - 1);
    put_bits(writer, (uint32_t)steps, 8);
    put_bits(writer, (uint32_t)steps, 8);
    put_bits(writer, isnan(sd_m) ? NO_ORIENTATION : 0, 16);
}

double take_speed_mps(struct bit_reader *reader)
{
    int32_t steps = take_number(reader, sae_speeds);
    return steps == sae_speeds.most ? NAN : steps / SPEED_STEPS_PER_MPS;
}

double take_heading_deg(struct bit_reader *reader)
{
    int32_t steps = take_number(reader, sae_headings);
    return steps == sae_headings.most ? NAN : steps / HEADING_STEPS_PER_DEG;
}

void put_speed(struct bit_writer *writer, double speed_mps)
{
    int64_t steps = nearest_in(speed_mps * SPEED_STEPS_PER_MPS, 0, sae_speeds.most - 1);
    put_number(writer, isnan(speed_mps) ? sae_speeds.most : steps, sae_speeds);
}

void put_heading(struct bit_writer *writer, double heading_deg)
{
    int64_t steps = steps_of_turn(heading_deg, (int32_t)sae_headings.most);
    put_number(writer, isnan(heading_deg) ? sae_headings.most : steps, sae_headings);
}

void take_motion(struct bit_reader *reader, bool backward, struct v2x_position *position)
{
    double speed_mps = take_speed_mps(reader);
    double heading_deg = take_heading_deg(reader);
    if (isnan(heading_deg))
        return;
    position->box.heading_deg = fmod(heading_deg + 180 * backward, 360);
    if (!isnan(speed_mps))
        position->speed_mps = backward ? -speed_mps : speed_mps;
}

void put_motion(struct bit_writer *writer, const struct v2x_position *position)
{
    put_speed(writer, fabs(position->speed_mps));
    put_heading(writer, position->box.heading_deg + 180 * (position->speed_mps < 0));
}

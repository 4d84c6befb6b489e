#include "sim/trace/step.h"

#include "lib/base/bits.h"
#include "lib/base/random.h"

#include <stdlib.h>
#include <string.h>
#include <unistr.h>

#define FILTER_BITS 16384

/* FNV-1a, and then a mix that spreads it to the top bits. */
static uint64_t hash_name(uint64_t hash, const char *name, size_t length)
{
    for (size_t i = 0; i < length; i++)
        hash = (hash ^ (unsigned char)name[i]) * 0x100000001b3U;
    hash = (hash ^ (hash >> 32)) * 0x9e3779b97f4a7c15U;
    return hash ^ (hash >> 29);
}

void sample_name(struct sample *sample, const char *name)
{
    size_t length = strlen(name);
    /* Vehicles and pedestrians are often numbered apart, so both may be called "7". */
    bool on_foot = sample->body.kind == CMASS_KIND_PEDESTRIAN;
    sample->key = hash_name(0xcbf29ce484222325U + (on_foot ? 0x100U : 0), name, length);

    length = strnlen(name, TRACE_NAME_SIZE - 1);
    const char *half_character = (const char *)u8_check((const uint8_t *)name, length);
    length = half_character ? (size_t)(half_character - name) : length;
    memcpy(sample->name, name, length);
    sample->name[length] = '\0';
}

void sample_from_sumo(struct sample *sample, struct types *types, const char *type, bool is_person)
{
    sample->body = is_person ? classes_usual(CMASS_KIND_PEDESTRIAN) : types_body(types, type);
    if (sample->body.kind == CMASS_KIND_UNKNOWN) {
        sample->body = classes_usual(CMASS_KIND_VEHICLE);
        types_note_unknown(types, type, "it counts as a car, unless --types FILE declares it");
    }
    sample->at_front = !is_person;
    sample->may_ride = is_person;
}

bool step_add(struct step *step, const struct sample *sample, const char *path, struct fault *fault)
{
    if (step->count == TRACE_MAX_ROAD_USERS)
        return fault_at(fault, path, sample->line, "more than %d road users at one time",
                        TRACE_MAX_ROAD_USERS);
    if (step->count == step->capacity) {
        size_t capacity = step->capacity * 2 + 64;
        struct sample *samples = realloc(step->samples, capacity * sizeof *samples);
        if (!samples)
            return fault_at(fault, path, 0, "out of memory");
        step->samples = samples;
        step->capacity = capacity;
    }
    step->samples[step->count++] = *sample;
    return true;
}

static size_t place_bit(struct vec point)
{
    uint64_t place = (uint64_t)llround(point.x * 100) << 32 ^ (uint64_t)llround(point.y * 100);
    return random_bits(&place) % FILTER_BITS;
}

static bool vehicle_is_at(const struct step *step, struct vec point)
{
    for (size_t i = 0; i < step->count; i++) {
        const struct sample *other = &step->samples[i];
        if (other->at_front && other->point.x == point.x && other->point.y == point.y)
            return true;
    }
    return false;
}

void step_drop_passengers(struct step *step)
{
    /* A bit for each vehicle's place spares nearly every walker the search. */
    uint64_t taken[FILTER_BITS / 64] = {0};
    for (size_t i = 0; i < step->count; i++)
        if (step->samples[i].at_front)
            bits_add(taken, place_bit(step->samples[i].point));
    for (size_t i = step->count; i-- > 0;) {
        const struct sample *person = &step->samples[i];
        if (!person->may_ride)
            continue;
        if (person->speed_mps > SAMPLE_MAX_WALKING_MPS ||
            (bits_has(taken, place_bit(person->point)) && vehicle_is_at(step, person->point)))
            step->samples[i] = step->samples[--step->count];
    }
}

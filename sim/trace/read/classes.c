#include "sim/trace/read/classes.h"

#include "lib/base/util.h"
#include "sim/trace/csv/table.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#define VEHICLE(length_m, width_m)                                                                 \
    {                                                                                              \
        CMASS_KIND_VEHICLE, length_m, width_m                                                      \
    }

/*
 * The sizes are those of SUMO's getDefaultVehicleLength() and VClassDefaultValues, but for the
 * pedestrian, whose box holds the stride too.
 */
static const struct {
    const char *vclasses;
    const char *words;
    struct body body;
} CLASSES[] = {
    {" passenger ", " car passenger taxi evehicle private ", VEHICLE(5, 1.8)},
    {" pedestrian ",
     " pedestrian ped person people walker human ",
     {CMASS_KIND_PEDESTRIAN, 0.5, 0.5}},
    {" wheelchair ", " wheelchair ", {CMASS_KIND_PEDESTRIAN, 0.5, 0.8}},
    {" bicycle ",
     " bicycle bike cyclist bicyclist cycle ebike scooter ",
     {CMASS_KIND_CYCLIST, 1.6, 0.65}},
    {" scooter ", "", {CMASS_KIND_CYCLIST, 1.2, 0.5}},
    {" motorcycle ", " motorcycle motorbike motorcyclist moto ", VEHICLE(2.2, 0.9)},
    {" moped ", " moped ", VEHICLE(2.1, 0.78)},
    {" delivery emergency public_emergency ", " delivery van emergency ambulance ",
     VEHICLE(6.5, 2.16)},
    {" truck transport ", " truck lorry hgv ", VEHICLE(7.1, 2.4)},
    {" trailer ", " trailer semitrailer ", VEHICLE(16.5, 2.55)},
    {" bus public_transport ", " bus ", VEHICLE(12, 2.5)},
    {" coach ", " coach ", VEHICLE(14, 2.6)},
    {" tram lightrail ", " tram ", VEHICLE(22, 2.4)},
    {" rail_urban subway cityrail ", " subway ", VEHICLE(109.5, 3)},
    {" rail rail_slow ", " rail train ", VEHICLE(135, 2.84)},
    {" rail_electric rail_fast ", "", VEHICLE(200, 2.95)},
    {" ship ", " ship ferry ", VEHICLE(17, 4)},
    {" container ", "", VEHICLE(6.096, 2.5908)},
    {" drone ", "", VEHICLE(0.5, 0.5)},
    {" aircraft ", "", VEHICLE(72.7, 79.8)},
};

struct body classes_usual(enum cmass_kind kind)
{
    for (size_t i = 0; i < COUNT_OF(CLASSES); i++)
        if (CLASSES[i].body.kind == kind)
            return CLASSES[i].body;
    return CLASSES[0].body;
}

struct body classes_of_sumo(const char *vclass)
{
    for (size_t i = 0; i < COUNT_OF(CLASSES); i++)
        if (table_name_in(vclass, CLASSES[i].vclasses))
            return CLASSES[i].body;
    return (struct body){0};
}

static struct body class_of_word(const char *word, size_t length)
{
    char padded[20];
    if (length > 4 && strncasecmp(word + length - 4, "type", 4) == 0)
        length -= 4;
    if (length == 0 || length > sizeof padded - 3)
        return (struct body){0};
    snprintf(padded, sizeof padded, " %.*s ", (int)length, word);
    for (size_t i = 0; i < COUNT_OF(CLASSES); i++)
        if (strcasestr(CLASSES[i].words, padded))
            return CLASSES[i].body;
    return (struct body){0};
}

static size_t word_length(const char *text)
{
    size_t length = 0;
    while (isalpha((unsigned char)text[length])) {
        length++;
        if (islower((unsigned char)text[length - 1]) && isupper((unsigned char)text[length]))
            break;
    }
    return length;
}

struct body classes_guess(const char *name)
{
    if (strcmp(name, "DEFAULT_VEHTYPE") == 0)
        return CLASSES[0].body;
    struct body body = {0};
    while (*name && body.kind == CMASS_KIND_UNKNOWN) {
        size_t length = word_length(name);
        if (name[length] == '_')
            body = classes_of_sumo(name);
        if (body.kind == CMASS_KIND_UNKNOWN)
            body = class_of_word(name, length);
        if (body.kind == CMASS_KIND_UNKNOWN && length > 1 &&
            tolower((unsigned char)name[length - 1]) == 's')
            body = class_of_word(name, length - 1);
        name += length ? length : 1;
    }
    return body;
}

#include "lib/model/zones.h"

#include "lib/base/sized.h"
#include "lib/base/util.h"

#include <stdlib.h>

static enum cmass_result add(struct zones *zones, const void *theirs)
{
    struct cmass_zone zone = CMASS_ZONE_INIT;
    if (!sized_read(&zone, sizeof zone, theirs, SIZE_THROUGH(struct cmass_zone, weight)) ||
        !within(zone.weight, 0, CMASS_MAX_WEIGHT))
        return CMASS_INVALID;
    struct zone *added = &zones->zones[zones->count++];
    added->weight = zone.weight;
    return walls_new(zone.outlines, zone.outline_count, &added->edge);
}

enum cmass_result zones_set(struct zones *zones, const struct cmass_zone *theirs, size_t count)
{
    if (count > CMASS_MAX_ZONES)
        return CMASS_INVALID;
    struct zones made = {calloc(count + 1, sizeof *made.zones), 0};
    enum cmass_result result = made.zones ? CMASS_OK : CMASS_NO_MEMORY;
    for (size_t i = 0; i < count && result == CMASS_OK; i++)
        result = add(&made, sized_element(theirs, i));
    zones_free(result == CMASS_OK ? zones : &made);
    if (result == CMASS_OK)
        *zones = made;
    return result;
}

void zones_free(struct zones *zones)
{
    for (size_t i = 0; i < zones->count; i++)
        walls_free(zones->zones[i].edge);
    free(zones->zones);
}

double zones_weight(const struct zones *zones, struct vec point)
{
    double weight = -1;
    for (size_t i = 0; i < zones->count; i++)
        if (zones->zones[i].weight > weight && walls_enclose(zones->zones[i].edge, point))
            weight = zones->zones[i].weight;
    return weight < 0 ? 1 : weight;
}

#include "engine/report/listing.h"

#include "lib/base/sort.h"
#include "lib/radio/radio.h"

static int compare_listed(const void *a, const void *b)
{
    return ORDER_OF(((const struct listed *)a)->id, ((const struct listed *)b)->id);
}

size_t list_stations(const struct engine *engine, struct writer *writer, struct listed **stations)
{
    size_t slots = engine->settings.params.max_stations;
    *stations = writer_scratch(writer, slots * sizeof **stations);
    if (!*stations)
        return 0;
    size_t count = 0;
    struct station_view view;
    for (size_t slot = 0; slot < slots; slot++)
        if (inspect_station(engine->scheduler, slot, &view))
            (*stations)[count++] = (struct listed){view.station_id, slot};
    sort_in_place(*stations, count, sizeof **stations, compare_listed);
    return count;
}

size_t list_tracks(const struct engine *engine, struct writer *writer, struct listed **tracks)
{
    size_t slots = engine->settings.params.max_tracks;
    *tracks = writer_scratch(writer, slots * sizeof **tracks);
    if (!*tracks)
        return 0;
    size_t count = 0;
    struct track_view view;
    for (size_t slot = 0; slot < slots; slot++)
        if (inspect_track(engine->scheduler, slot, &view))
            (*tracks)[count++] = (struct listed){view.track_id, slot};
    sort_in_place(*tracks, count, sizeof **tracks, compare_listed);
    return count;
}

static uint64_t pair_key(const struct joint_view *joint)
{
    return (uint64_t)joint->pair.first << 32 | joint->pair.second;
}

static int compare_joints(const void *first, const void *second)
{
    const struct joint_view *a = first;
    const struct joint_view *b = second;
    return pair_key(a) != pair_key(b) ? ORDER_OF(pair_key(a), pair_key(b))
                                      : ORDER_OF(a->track_id, b->track_id);
}

size_t list_joints(const struct engine *engine, struct writer *writer, struct joint_view **joints)
{
    size_t count = inspect_joint_count(engine->scheduler);
    *joints = writer_scratch(writer, count * sizeof **joints);
    if (!*joints)
        return 0;
    for (size_t i = 0; i < count; i++)
        (*joints)[i] = inspect_joint(engine->scheduler, i);
    sort_in_place(*joints, count, sizeof **joints, compare_joints);
    return count;
}

size_t joints_of_pair_end(const struct joint_view *joints, size_t count, size_t first)
{
    size_t end = first;
    while (end < count && pair_key(&joints[end]) == pair_key(&joints[first]))
        end++;
    return end;
}

void write_joint_tracks(const struct joint_view *joints, size_t first, size_t end,
                        struct writer *writer)
{
    write_list(writer, "track_ids");
    for (size_t i = first; i < end; i++)
        write_uint(writer, NULL, joints[i].track_id);
    write_end(writer);
}

static int compare_ids(const void *a, const void *b)
{
    return ORDER_OF(*(const uint64_t *)a, *(const uint64_t *)b);
}

void write_track_ids(const char *name, uint64_t *track_ids, size_t count, struct writer *writer)
{
    sort_in_place(track_ids, count, sizeof *track_ids, compare_ids);
    write_list(writer, name);
    for (size_t i = 0; i < count; i++)
        write_uint(writer, NULL, track_ids[i]);
    write_end(writer);
}

void write_cost(uint32_t cost_hz, struct writer *writer)
{
    if (cost_hz == RADIO_UNAFFORDABLE)
        write_null(writer, "cost_hz");
    else
        write_uint(writer, "cost_hz", cost_hz);
}

void write_source(const struct engine *engine, uint32_t station_id, struct writer *writer)
{
    const struct member *member =
        roster_find_member(&engine->roster, engine->scheduler, station_id);
    char text[ADDRESS_TEXT_SIZE];
    write_string(writer, "source",
                 member ? address_print(&member_home(member)->source->address, text) : NULL);
}

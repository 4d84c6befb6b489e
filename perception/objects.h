/* A road user on its way from the detector through the tracker into a list. */
#ifndef PERCEPTION_OBJECTS_H
#define PERCEPTION_OBJECTS_H

#include "perception/detect/scene.h"
#include "perception/tracker/tracker.h"
#include "proto/v2x/list.h"

static inline struct tracker_object object_to_track(const struct scene_object *object, size_t index,
                                                    int64_t time_us)
{
    return (struct tracker_object){.id = (uint32_t)index,
                                   .kind = object->kind,
                                   .time_us = time_us,
                                   .position = object->position,
                                   .position_sigma_m = object->position_sigma_m,
                                   .has_heading = true,
                                   .heading_deg = object->heading_deg,
                                   .length_m = object->length_m,
                                   .width_m = object->width_m,
                                   .height_m = object->height_m,
                                   .confidence = object->score};
}

/* The list's reference position and time are on the tracker's plane and clock. */
static inline struct v2x_object object_to_list(const struct tracker_track *track, uint32_t id,
                                               struct vec reference, int64_t now_us)
{
    struct v2x_object object = V2X_OBJECT_INIT;
    object.id = id;
    object.kind = track->kind;
    object.east_m = track->position.x - reference.x;
    object.north_m = track->position.y - reference.y;
    object.east_sd_m = object.north_sd_m = track->position_sigma_m;
    object.east_mps = track->velocity_mps.x;
    object.north_mps = track->velocity_mps.y;
    object.velocity_sd_mps = track->velocity_sigma_mps;
    object.heading_deg = track->heading_deg;
    object.length_m = track->length_m;
    object.width_m = track->width_m;
    object.height_m = track->height_m;
    object.age_s = greater((double)(now_us - track->born_us) / 1e6, 0);
    object.confidence = track->existence;
    return object;
}

#endif

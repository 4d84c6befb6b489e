#include "lib/forecast/learn/detection.h"

void site_belief_init(struct site_belief *site)
{
    static const float visible[OCCLUSIONS] = PRIOR_VISIBLE;
    *site = (struct site_belief){.deviation = PRIOR_DEVIATION};
    for (int level = 0; level < LEVELS; level++) {
        float z = (level_difficulty(level) - PRIOR_DIFFICULTY) / PRIOR_DIFFICULTY_SD;
        float usual = normal_at(z).density * LEVEL_STEP / PRIOR_DIFFICULTY_SD;
        site->difficulty[SIZE_VRU][level] = site->difficulty[SIZE_VEHICLE][level] =
            (1 - PRIOR_OTHER_DETECTOR) * usual + PRIOR_OTHER_DETECTOR / LEVELS;
    }
    for (size_t i = 0; i < OCCLUSIONS; i++)
        site->occlusions[i].visible = visible[i];
}

void track_belief_init(struct track_belief *belief)
{
    *belief = (struct track_belief){.existence = 1};
    for (size_t level = 0; level < LEVELS; level++)
        belief->likelihood[level] = 1;
}

void track_difficulty(const struct site_belief *site, const struct track_belief *belief,
                      enum size_class size, float difficulty[restrict LEVELS])
{
    for (size_t level = 0; level < LEVELS; level++)
        difficulty[level] = site->difficulty[size][level] * belief->likelihood[level];
    float scale = 1 / sum_of(difficulty, LEVELS);
    for (size_t level = 0; level < LEVELS; level++)
        difficulty[level] *= scale;
}

void difficulty_quantiles(const float difficulty[LEVELS], float *quantiles, size_t count)
{
    size_t level = 0;
    float below = 0;
    for (size_t i = 0; i < count; i++) {
        float share = ((float)i + 0.5F) / (float)count;
        while (level + 1 < LEVELS && below + difficulty[level] < share)
            below += difficulty[level++];
        float within_level = clamp_f((share - below) / difficulty[level], 0.05F, 1);
        quantiles[i] = ((float)level + within_level) * LEVEL_STEP;
    }
}

struct view_belief view_belief_at(const struct track_belief *belief, uint32_t station_id,
                                  uint32_t serial)
{
    for (size_t i = 0; i < VIEWS_A_TRACK && belief->views[i].known; i++) {
        const struct view_belief *old = &belief->views[i];
        if (old->station_id != station_id)
            continue;
        float frames = greater_f((float)(int32_t)(serial - old->serial), 0);
        float kept = rough_decay(frames / ERROR_FRAMES);
        return (struct view_belief){true,
                                    station_id,
                                    serial,
                                    .bias = old->bias * kept,
                                    .explained = old->explained * kept * kept,
                                    .visible_shift =
                                        old->visible_shift * rough_decay(frames / VISIBLE_FRAMES),
                                    .innovation = 1 - kept * kept};
    }
    return (struct view_belief){true, station_id, serial, .innovation = 1};
}

void view_belief_keep(struct track_belief *belief, const struct view_belief *view)
{
    struct view_belief *place = belief->views;
    for (struct view_belief *old = place; old < belief->views + VIEWS_A_TRACK; old++) {
        if (!old->known || old->station_id == view->station_id) {
            place = old;
            break;
        }
        if ((int32_t)(old->serial - place->serial) < 0)
            place = old;
    }
    *place = *view;
}

struct prediction prediction_of(const struct site_belief *site, const struct sensor_belief *sensor,
                                const struct view_belief *view, struct geometry geometry)
{
    float share = 1 - view->explained + WHITE_SHARE + view->innovation * sensor->gain_variance;
    float visible = site->occlusions[geometry.occlusion].visible + view->visible_shift;
    return (struct prediction){geometry.log_points + sensor->gain + view->bias,
                               view_deviation(site, geometry) * sqrtf(share),
                               clamp_f(visible, LEAST_VISIBLE, MOST_VISIBLE)};
}

#include "sim/world/model.h"

#include "lib/base/util.h"

const struct detector DETECTOR_V2V4REAL = {.p = 2.3, .rate = 2.1, .shift = 3.9};
const struct detector DETECTOR_OPV2V = {.p = 1.4, .rate = 1.6, .shift = 0.9};

struct model model_paper(void)
{
    return (struct model){
        .seed = 1,
        .cov_share = 0.5,
        .detector = DETECTOR_V2V4REAL,
        .lowest_m = 1.7,
        .tallest_m = 1.7,
        .sensor_spread = 1,
        .points_noise_s = 3,
        .pole_height_m = 5,
        .lists = {.share = 1, .formats = LISTS_AS_CPM, .slowest_hz = 10, .fastest_hz = 10},
    };
}

void model_roughen(struct model *model)
{
    model->lowest_m = 1.4;
    model->tallest_m = 2.8;
    model->sensor_spread = 8;
    model->points_noise = 1.1;
    model->gnss_drift_m = 0.7;
    model->detection_noise_m = 0.15;
    model->upload_loss = 0.05;
    model->report_delay = 2;
    model->track_memory_s = 1;
    model->lists.slowest_hz = 1;
    model->lists.delay_s = 0.3;
    model->lists.loss = 0.05;
    model->lists.misses = 0.1;
    model->lists.false_objects = 0.5;
    model->lists.id_change_s = 5;
}

bool model_links_are_known(const struct model *model)
{
    return !model->stale_channel && !model->no_gain && model->throughput_mbit == 0 &&
           model->cams == V2X_AUTO;
}

void model_print(const struct model *model, FILE *out)
{
    const double values[] = {
        model->detector.p,        model->detector.rate,    model->detector.shift,
        model->lowest_m,          model->tallest_m,        model->sensor_spread,
        model->points_noise,      model->points_noise_s,   model->gnss_drift_m,
        model->detection_noise_m, model->upload_loss,      (double)model->report_delay,
        model->track_memory_s,    model->stale_channel,    model->mute_share,
        model->mute_honestly,     model->id_change_s,      model->detects_covs,
        model->steady_channel,    model->no_gain,          model->cams,
        model->throughput_mbit,   model->throughput_known,
    };
    for (size_t i = 0; i < COUNT_OF(values); i++)
        fprintf(out, "%a ", values[i]);
    const struct beams *beams = &model->pole_beams;
    fprintf(out, "%a %u %a %a ", model->pole_height_m, beams->count, beams->lowest_deg,
            beams->highest_deg);
    const struct list_model *lists = &model->lists;
    fprintf(out, "%d %d %d %a %a %d ", model->mixed_beams, model->no_replay, lists->beside_uploads,
            lists->share, lists->loss, lists->inclusion_rules);
}

#include "sim/sweep/stage.h"

#include "sim/world/builder.h"

#include <assert.h>
#include <stdlib.h>

static size_t surveyor_index(const struct stage *stage, policy_survey_fn *surveyor)
{
    size_t index = 0;
    while (index < stage->surveyor_count && stage->surveyors[index] != surveyor)
        index++;
    return index;
}

void stage_admit(struct stage *stage, const struct policy *policy)
{
    stage->wants_view |= policy->pick || policy->survey;
    if (policy->survey && surveyor_index(stage, policy->survey) == stage->surveyor_count) {
        assert(stage->surveyor_count < STAGE_MAX_SURVEYS);
        stage->surveyors[stage->surveyor_count++] = policy->survey;
    }
}

void stage_follow_user(struct stage *stage, const struct user_wish *wish, const struct batch *batch)
{
    if (stage->world.params->role != CMASS_VEHICLE)
        return;
    for (size_t i = 0; i < batch->count; i++) {
        stage->user_id =
            user_follow(wish, stage->world.model.seed, &batch->frames[i], stage->user_id);
        stage->frames[i].user_id = stage->user_id;
        stage->had_user |= stage->user_id != 0;
    }
}

void stage_build(struct stage *stage, const struct batch *batch, size_t frame,
                 struct stage_tools *tools)
{
    struct stage_frame *built = &stage->frames[frame];
    built->overfull = !truth_build(&built->truth, &stage->world, &batch->frames[frame],
                                   built->user_id, tools->lidar);
    if (built->overfull || !stage->wants_view)
        return;
    view_fill(&built->view, &built->truth, stage->world.params, stage->map);
    for (size_t i = 0; i < stage->surveyor_count; i++) {
        free(built->surveys[i]);
        built->surveys[i] = stage->surveyors[i](&built->view, &tools->survey);
    }
}

const void *stage_survey(const struct stage *stage, size_t frame, const struct policy *policy)
{
    return policy->survey ? stage->frames[frame].surveys[surveyor_index(stage, policy->survey)]
                          : NULL;
}

void stage_release(struct stage *stage)
{
    for (struct stage_frame *frame = stage->frames; frame < stage->frames + BATCH_MAX_FRAMES;
         frame++) {
        truth_release(&frame->truth);
        free(frame->view.offers);
        for (size_t i = 0; i < stage->surveyor_count; i++)
            free(frame->surveys[i]);
    }
}

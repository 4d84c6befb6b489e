/* One world of a sweep, and its truth over a batch of frames. All its runs play on it. */
#ifndef SIM_SWEEP_STAGE_H
#define SIM_SWEEP_STAGE_H

#include "sim/sweep/traffic.h"
#include "sim/world/truth.h"

#define STAGE_MAX_SURVEYS 16

struct stage_frame {
    uint32_t user_id;
    bool overfull; /* More than TRUTH_MAX_STATIONS. */
    struct truth truth;
    struct view view;
    void *surveys[STAGE_MAX_SURVEYS];
};

/* Set `world` and `map`, and leave the rest zero. */
struct stage {
    struct world world;
    const struct walls *map; /* What the policies know of the buildings. */

    bool wants_view;
    policy_survey_fn *surveyors[STAGE_MAX_SURVEYS];
    size_t surveyor_count;
    uint32_t user_id;
    bool had_user;
    struct stage_frame frames[BATCH_MAX_FRAMES];
};

/* One thread's working memory. */
struct stage_tools {
    struct lidar *lidar;
    struct survey_tools survey;
};

/* Nothing is computed that no admitted policy needs. */
void stage_admit(struct stage *stage, const struct policy *policy);

/* Finds a vehicle user in each frame. Batches must come in order. */
void stage_follow_user(struct stage *stage, const struct user_wish *wish,
                       const struct batch *batch);

/* After that, the frames may be built in any order, and at the same time. */
void stage_build(struct stage *stage, const struct batch *batch, size_t frame,
                 struct stage_tools *tools);

/* NULL if the policy has no survey. */
const void *stage_survey(const struct stage *stage, size_t frame, const struct policy *policy);

void stage_release(struct stage *stage);

#endif

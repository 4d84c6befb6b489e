/* A frame of a policy that decides in the simulator. The library's radio prices and places it. */
#ifndef SIM_PLAY_BASELINE_H
#define SIM_PLAY_BASELINE_H

#include "sim/play/uploads.h"
#include "sim/policy/policy.h"

/* Enters the turn's grants. Its view, `left`, `grants_left` and `granted` are set here. */
void baseline_play(const struct policy *policy, struct turn turn, const struct view *view,
                   const struct settings *settings, struct gates *gates, struct uploads *uploads);

/* A station's true quality under the ip profile. The context is the frame's uploads. */
double baseline_throughput_db(const void *context, uint32_t station_id);

#endif

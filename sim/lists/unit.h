/*
 * The roadside unit as the vehicles meet it: messages in, and its broadcast out. It is the fusion
 * in this process, or a cmassd and a cmass-fusion of its own on loopback. Both run by Tick. Or it
 * is two daemons that already run, in real time.
 */
#ifndef SIM_LISTS_UNIT_H
#define SIM_LISTS_UNIT_H

#include "perception/fusion/fusion.h"
#include "proto/v2x/v2x.h"
#include "sim/sweep/experiment.h"

struct unit;
struct uploads;

/*
 * The experiment's venue says which it is. The daemons end with the unit or with the calling
 * thread. NULL after a fault.
 */
struct unit *unit_open(const struct experiment *experiment, v2x_sink *on_broadcast, void *context,
                       struct fault *fault);
/* One that also schedules, sends its requests to `on_request`, and takes uploads. It runs by Tick.
 */
struct unit *unit_open_for_points(const struct experiment *experiment, v2x_sink *on_broadcast,
                                  v2x_sink *on_request, void *context, struct fault *fault);
void unit_close(struct unit *unit);

/*
 * The time of the next frame, which is `planned_us` unless the unit runs in real time. Then this
 * returns half a frame before it, and passes over the frames that have gone by.
 */
uint64_t unit_next_frame_us(struct unit *unit, uint64_t planned_us);

/* To FUSION_RADIO or FUSION_SENSOR. A failure shows in the next frame. */
void unit_send(struct unit *unit, enum fusion_port port, const uint8_t *bytes, size_t size);

/* Has the truth's CoVs send their CAMs, runs the frame, and returns after its broadcast. */
bool unit_run_frame(struct unit *unit, const struct truth *truth, uint64_t time_us,
                    struct fault *fault);

/*
 * With points, a frame is these in their order. The pole's sweep reaches only a fusion in this
 * process. The second has the uploads' truth send its Beacons, and enters the grants.
 */
void unit_add_sweep(struct unit *unit, const struct cloud *sweep);
bool unit_schedule(struct unit *unit, struct uploads *uploads, uint64_t time_us,
                   struct fault *fault);
void unit_upload(struct unit *unit, const uint8_t *bytes, size_t size, uint64_t arrival_us);
bool unit_end_frame(struct unit *unit, uint64_t time_us, struct fault *fault);

#endif

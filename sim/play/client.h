/* Speaks the protocol to a scheduler, for the vehicles, the congestion control and the clock. */
#ifndef SIM_PLAY_CLIENT_H
#define SIM_PLAY_CLIENT_H

#include "sim/play/beaconing.h"
#include "sim/play/tally.h"
#include "sim/play/uploads.h"

#include <time.h>

struct client;

uint64_t clock_us(clockid_t clock);

/* Owns the link from then on. The settings are the scheduler's. They and the codec must last. */
struct client *client_new(struct link *link, const struct settings *settings, enum v2x_framing cams,
                          struct codec *codec);
void client_free(struct client *client);

/*
 * Under the external clock, makes a running daemon forget its past by an empty frame 0. A Budget
 * sent before that frame would be forgotten too.
 */
bool client_start_afresh(struct client *client, struct fault *fault);

/* Holds for the next few frames, so that a running daemon is not left with it. */
void client_send_budget(struct client *client, uint32_t budget_hz);

/*
 * Sends the beacons of the uploads' truth, has one frame run, and enters its grants. Under the
 * system clock, that takes until the daemon's next frame. `frame` becomes the daemon's number for
 * it.
 */
bool client_play_frame(struct client *client, struct uploads *uploads, struct tally *tally,
                       uint64_t *frame, struct fault *fault);

/* Has one frame run under the external clock, for a caller that sends the beacons itself. */
bool client_tick(struct client *client, uint64_t time_us, struct fault *fault);

#endif

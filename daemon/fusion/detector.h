/*
 * The connection to a user's detector. A frame waits for it only so long. One that is late or gone
 * is hung up on, so that no reply is ever taken for that of a later request, and is then tried
 * again after a pause that doubles up to a second.
 */
#ifndef DAEMON_FUSION_DETECTOR_H
#define DAEMON_FUSION_DETECTOR_H

#include "config/config.h"
#include "perception/fusion/fusion.h"

struct detector_link;

void detector_vet(const struct settings *settings, config_note_fn *warn, void *notes);

/* Becomes the fusion's detector. It logs the cause of a failure. */
struct detector_link *detector_new(struct fusion *fusion);
void detector_free(struct detector_link *link);

#endif

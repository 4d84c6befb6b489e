/* Decides whose beacons reach the scheduler. */
#ifndef ENGINE_PEERS_ADMISSION_H
#define ENGINE_PEERS_ADMISSION_H

#include "engine/core.h"

/* Queues a checked beacon or CAM. False if there is no room. */
bool admission_enqueue(struct engine *engine, const struct queued_beacon *entry);

/* At the start of a frame: empties the queue into the scheduler and the roster. */
void admission_run(struct engine *engine);

#endif

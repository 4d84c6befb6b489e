/* Ties the neighbourhood to the engine. Without neighbours.listen, none of this does anything. */
#ifndef ENGINE_NEIGHBOURS_SHARING_H
#define ENGINE_NEIGHBOURS_SHARING_H

#include "engine/engine.h"
#include "engine/neighbours/neighbourhood.h"
#include "lib/standing.h"

/* False when out of memory. */
bool sharing_init(struct engine *engine);

enum drop sharing_receive(struct engine *engine, const struct address *source, const uint8_t *bytes,
                          size_t size, uint64_t now_us);

/* Before the frame's beacons are admitted, and after its plan. */
void sharing_open_frame(struct engine *engine);
void sharing_close_frame(struct engine *engine);

/* Notes in which parts of this frame a neighbour may ask the vehicle, and so this unit may not. */
void sharing_lend(const struct engine *engine, uint32_t station_id, struct standing *standing);

#endif

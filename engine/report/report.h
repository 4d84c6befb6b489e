/*
 * The reports behind cmassctl. Each adds members to the writer's open object, so the caller can add
 * its own before writer_finish(). They show the last frame, and never change a schedule.
 */
#ifndef ENGINE_REPORT_REPORT_H
#define ENGINE_REPORT_REPORT_H

#include "engine/engine.h"
#include "proto/report/writer.h"

/* With WRITER_METRICS, this is `cmassctl metrics`. */
void report_status(const struct engine *engine, struct writer *writer);

/* A part of the status. Nothing without neighbours.listen. */
void report_neighbours(const struct engine *engine, struct writer *writer);

void report_vehicles(const struct engine *engine, struct writer *writer);
void report_objects(const struct engine *engine, struct writer *writer);
void report_topology(const struct engine *engine, struct writer *writer);
void report_schedule(const struct engine *engine, struct writer *writer);

/* False, with nothing written, for a station that is not known. */
bool report_explain(const struct engine *engine, uint32_t station_id, struct writer *writer);

#endif

/*
 * All that an engine and its scheduler know, as lib/state/state.h tables. An engine that imports
 * them, with the same settings and buildings, answers all later input as the exporting one would
 * have. Counters and health are not part of it.
 */
#ifndef ENGINE_STATE_STATE_H
#define ENGINE_STATE_STATE_H

#include "engine/engine.h"
#include "lib/state/state.h"

/* The scheduler's tables and then the engine's, in the order of import. NULL past the last. */
const struct state_table *engine_state_table_at(size_t index);

/* Allocates nothing. Not while a Tick waits. */
void engine_export(const struct engine *engine, state_row_fn *sink, void *context);

/* Empties the engine. Call it before an import, and to abandon one. */
void engine_import_begin(struct engine *engine);

/*
 * Takes the rows in the order of the export, with zeroes outside their columns. CMASS_INVALID means
 * damaged state, and CMASS_FIXED that of another site, role or clock. Either leaves the engine
 * empty, and ends the import. What no longer has room in a table or a queue is passed over.
 */
enum cmass_result engine_import(struct engine *engine, const struct state_table *table,
                                const void *row);

/* Checks that the rows fit together, and fails in the same way. */
enum cmass_result engine_import_end(struct engine *engine);

#endif

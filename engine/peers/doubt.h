/*
 * Which vehicles may be invented. A doubted one hides nothing and stands for no track, so it can't
 * erase what is known. docs/security.md gives the rules.
 */
#ifndef ENGINE_PEERS_DOUBT_H
#define ENGINE_PEERS_DOUBT_H

#include "engine/core.h"

/* Before trust_set_standings(): sets `doubted` in each member. */
void doubt_judge(struct engine *engine);

/* The report has been applied. Each vehicle that it saw through is a failure of its source. */
void doubt_note_report(struct engine *engine, const struct cmass_report *report);

#endif

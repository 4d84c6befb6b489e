/*
 * A source earns trust when one of its stations delivers, which only the perception process can
 * say. Until then its stations are tried, but may not crowd out those of sources that have.
 * docs/security.md gives the rules.
 */
#ifndef ENGINE_PEERS_TRUST_H
#define ENGINE_PEERS_TRUST_H

#include "engine/peers/credit.h"

/* More than this from one source without a delivery is a flood; a gateway may have as many. */
#define TRUST_MAX_UNPROVEN_STATIONS 256

enum rank {
    RANK_SUSPECT, /* Its stations failed to deliver, were seen through, or are too many. */
    RANK_NEW,
    RANK_PROVEN,
};

/* By what its stations have delivered. A source that is not in the roster is NULL, and new. */
enum rank trust_rank(const struct peer *source);

/* The same, but a source of CAMs that is vouched for counts as proven: its vehicles are real. */
enum rank trust_rank_as_witness(const struct peer *source);

/* After the source has gained a station. True if that has made it suspect. */
bool trust_note_growth(struct peer *source);

/* A report has gone against the source. A few of these make a new one suspect. */
void trust_note_failure(struct peer *source);

/* The report has been applied, and is on that frame. */
void trust_note_report(struct engine *engine, const struct cmass_report *report,
                       const struct recent_frame *recent);

/* After doubt_judge(): tells the scheduler which stations to hold back, and which to doubt. */
void trust_set_standings(struct engine *engine, struct purse purse);

void trust_note_schedule(struct engine *engine, const struct cmass_schedule *schedule);

#endif

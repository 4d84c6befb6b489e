/* The daemons' rig, with cmass-fusion in it. */
#ifndef TESTS_FUSION_RIG_H
#define TESTS_FUSION_RIG_H

#include "tests/daemon/rig/wire.h"
#include "tests/fusion/air.h"

/* It holds until the next. */
const char *text_of(struct address address);

/* The broadcast comes to rig.vehicles. */
void prepare_fusion(const char *clock);

/* To fusion.listen. */
void send_packet(const struct packet *packet);

/* Lists the walker, and says whether the next broadcast holds it. */
bool walker_comes_back(void);

#endif

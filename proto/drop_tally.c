#include "proto/drop_tally.h"

#include "lib/base/util.h"

#define NEARLY_ALL 0.9
#define LEAST_DROPS 10
#define HALF_LIFE_US 1e6
#define KEPT_DATAGRAMS 20 /* Counts fade no further, so that a slow socket is judged too. */
#define FORGET_US 10000000

void drop_tally_read(struct drop_tally *tally)
{
    tally->read++;
}

void drop_tally_drop(struct drop_tally *tally, enum drop drop)
{
    if (drop >= DROP_FIRST_IGNORED) {
        tally->read--;
    } else {
        tally->drops[drop]++;
        tally->quiet_us[drop] = 0;
    }
}

void drop_tally_age(struct drop_tally *tally, uint64_t elapsed_us)
{
    double kept = greater(exp2(-(double)elapsed_us / HALF_LIFE_US),
                          KEPT_DATAGRAMS / greater(tally->read, KEPT_DATAGRAMS));
    tally->read *= kept;
    for (enum drop drop = DROP_NONE + 1; drop < DROP_FIRST_IGNORED; drop++) {
        tally->quiet_us[drop] += elapsed_us;
        tally->drops[drop] *= kept;
        if (tally->quiet_us[drop] >= FORGET_US) {
            tally->read = greater(tally->read - tally->drops[drop], 0);
            tally->drops[drop] = 0;
        }
    }
}

enum drop drop_tally_fault(const struct drop_tally *tally)
{
    for (enum drop drop = DROP_NONE + 1; drop < DROP_FIRST_IGNORED; drop++)
        if (tally->drops[drop] >= greater(NEARLY_ALL * tally->read, LEAST_DROPS))
            return drop;
    return DROP_NONE;
}

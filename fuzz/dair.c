/* What is accepted as one of DAIR-V2X's files has names that end, and numbers that are finite. */
#include "fuzz/fuzz.h"
#include "sim/dair/files.h"

static void try_as_index(const char *path, enum dair_side side)
{
    struct fault fault;
    size_t count = 0;
    struct dair_sweep *sweeps = dair_read_index(path, side, &count, &fault);
    if (!sweeps)
        fuzz_require_fault(&fault, path);
    for (size_t i = 0; sweeps && i < count; i++) {
        REQUIRE(i == 0 || sweeps[i].time_us >= sweeps[i - 1].time_us);
        REQUIRE(sweeps[i].cloud[0] && strlen(sweeps[i].cloud) < DAIR_NAME_SIZE);
    }
    free(sweeps);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    const char *path = fuzz_file(bytes, size);
    try_as_index(path, DAIR_VEHICLE);
    try_as_index(path, DAIR_POLE);
    struct fault fault;
    struct dair_motion motion = DAIR_STILL;
    if (dair_read_motion(path, &motion, &fault))
        REQUIRE(isfinite(motion.rows[0][0] + motion.rows[1][3] + motion.rows[2][2]));
    else
        fuzz_require_fault(&fault, path);
    static struct dair_label labels[DAIR_MAX_LABELS];
    size_t count = 0;
    if (dair_read_labels(path, labels, &count, &fault))
        REQUIRE(count == 0 || isfinite(labels[count - 1].at[0]));
    else
        fuzz_require_fault(&fault, path);
    return 0;
}

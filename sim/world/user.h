/* Which vehicle carries a vehicle user. It is followed until it leaves, and then another one. */
#ifndef SIM_WORLD_USER_H
#define SIM_WORLD_USER_H

#include "sim/trace/trace.h"

struct user_wish {
    const char *name; /* This vehicle and no other, or NULL. */
    bool has_place;   /* Prefer one that starts near `place`. */
    struct vec place;
};

/* The user in this frame, given the one in the last. 0 stands for none. */
uint32_t user_follow(const struct user_wish *wish, uint64_t seed, const struct trace_frame *traffic,
                     uint32_t last_id);

#endif

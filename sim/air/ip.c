/* Each vehicle sends its packets back to back at its own throughput, until the deadline. */
#include "lib/base/util.h"
#include "sim/air/referee.h"

#define PACKET_BYTES 1200
#define DEFAULT_MBIT 20

void referee_ip(struct referee *referee, struct transmission *all, size_t count)
{
    const struct cmass_params *params = referee->params;
    double link_mbit = params->rate_mbit > 0 ? params->rate_mbit : DEFAULT_MBIT;
    double granted_bits = 0;
    for (struct transmission *one = all; one < all + count; one++) {
        double link_bits = link_mbit * (referee_deadline_us(referee) - one->grant.start_us);
        one->channel_use = 8.0 * one->grant.payload_bytes / link_bits;
        granted_bits += 8.0 * one->grant.payload_bytes;
        referee_require(one, granted_bits <= link_bits * referee_open_share(referee) + 1e-3,
                        "the grants exceed radio.rate_mbit");

        double now_us = greater(one->grant.start_us, referee_request_us(referee));
        for (uint32_t left = one->bytes; left > 0;) {
            uint32_t bytes = left < PACKET_BYTES ? left : PACKET_BYTES;
            now_us += 8.0 * bytes / one->station->throughput_mbit;
            if (now_us > referee_deadline_us(referee))
                break;
            referee_receive(one, bytes, now_us);
            left -= bytes;
        }
    }
}

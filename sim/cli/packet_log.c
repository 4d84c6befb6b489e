#include "sim/cli/packet_log.h"

#include <inttypes.h>

void packet_log_begin(FILE *out)
{
    fputs("frame,frame_us,vehicle,east_m,north_m,gain_db,start_us,duration_us,bytes,rate_kbit\n",
          out);
}

/* Places are from the user's antenna. */
void packet_log_add(FILE *out, const struct uploads *uploads)
{
    const struct truth *truth = uploads->truth;
    for (size_t i = 0; i < uploads->grants; i++) {
        const struct transmission *one = &uploads->transmissions[i];
        for (size_t k = 0; one->bytes > 0 && k < one->grant.burst_count; k++) {
            const struct cmass_burst *burst = &one->grant.bursts[k];
            struct vec place = vec_sub(one->station->body.centre, truth->antenna);
            fprintf(out,
                    "%" PRIu64 ",%" PRIu64 ",%" PRIu32 ",%.2f,%.2f,%.2f,%" PRIu32 ",%" PRIu32
                    ",%" PRIu32 ",%" PRIu32 "\n",
                    truth->frame, truth->frame * uploads->params->period_us,
                    one->station->road_user_id, place.x, place.y, one->station->upload_gain_db,
                    burst->start_us, burst->duration_us, burst->bytes, burst->rate_kbit);
        }
    }
}

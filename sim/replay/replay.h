/* One self-contained HTML page that plays a run from above. */
#ifndef SIM_REPLAY_REPLAY_H
#define SIM_REPLAY_REPLAY_H

#include "config/text/fault.h"
#include "web/scene.h"

/* What a browser opens with ease. Later frames are left out, and the page says so. */
#define REPLAY_MAX_BYTES 50000000

struct replay;

/*
 * The site's title says what is played, such as "k733.csv: cmass at 3 MHz". Its box is ignored, and
 * what it points to must outlive the replay. NULL on a fault.
 */
struct replay *replay_open(const char *path, const struct scene_site *site, struct fault *fault);

/* Writes the frame at once. Give true footprints, and tell seen objects from missed ones. */
void replay_add(struct replay *replay, const struct scene *scene);

/* Ends the page and frees the replay. False if any write failed. */
bool replay_close(struct replay *replay, struct fault *fault);

#endif

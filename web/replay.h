/* One self-contained HTML page that plays a run from above. */
#ifndef WEB_REPLAY_H
#define WEB_REPLAY_H

#include "web/scene.h"

/* What a browser opens with ease. Later frames are left out, and the page says so. */
#define REPLAY_MAX_BYTES 50000000

struct replay_page {
    FILE *out;
    struct scene_site site;
    size_t frames_left_out;
};

/*
 * `out` stays the caller's, to check for errors and to close. The site's title says what is played.
 * Its box is ignored, and what it points to must last until the end of the page.
 */
struct replay_page replay_page_begin(FILE *out, const struct scene_site *site);

/* Writes the frame at once. Give true footprints, and tell seen objects from missed ones. */
void replay_page_add(struct replay_page *page, const struct scene *scene);

void replay_page_end(const struct replay_page *page);

#endif

#include "sim/replay/replay.h"

#include "lib/base/util.h"
#include "web/assets.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

struct replay {
    char *path;
    FILE *out;
    struct scene_site site;
    size_t frames_left_out;
};

struct replay *replay_open(const char *path, const struct scene_site *site, struct fault *fault)
{
    struct replay *replay = calloc(1, sizeof *replay);
    if (!replay || !(replay->path = strdup(path)) || !(replay->out = fopen(path, "we"))) {
        fault_at(fault, path, 0, "%s", strerror(errno));
        free(replay ? replay->path : NULL);
        free(replay);
        return NULL;
    }
    replay->site = *site;
    replay->site.low = (struct vec){INFINITY, INFINITY};
    replay->site.high = (struct vec){-INFINITY, -INFINITY};
    /* One frame a line, so that the player parses only the one that it shows. */
    fprintf(replay->out, "%s<style>\n%s</style>\n<script type=\"text/plain\" id=\"frames\">\n",
            ASSET_PAGE_HTML, ASSET_MAP_CSS);
    return replay;
}

void replay_add(struct replay *replay, const struct scene *scene)
{
    if (replay->frames_left_out > 0 || ftello(replay->out) > REPLAY_MAX_BYTES) {
        replay->frames_left_out++;
        return;
    }
    struct scene_site *site = &replay->site;
    struct vec at = scene->region ? scene->region->centre : scene->antenna;
    site->low = (struct vec){lesser(site->low.x, at.x), lesser(site->low.y, at.y)};
    site->high = (struct vec){greater(site->high.x, at.x), greater(site->high.y, at.y)};
    scene_write(replay->out, scene);
}

bool replay_close(struct replay *replay, struct fault *fault)
{
    FILE *out = replay->out;
    fprintf(out,
            "</script>\n<script type=\"application/json\" id=\"site\" data-left-out=\"%zu\">\n",
            replay->frames_left_out);
    scene_write_site(out, &replay->site);
    fprintf(out, "</script>\n<script>\n%s%s%s</script>\n", ASSET_DRAW_JS, ASSET_PANEL_JS,
            ASSET_PLAYER_JS);
    bool failed = ferror(out);
    if (fclose(out) != 0 || failed)
        failed = !fault_at(fault, replay->path, 0, "can't write the page: %s", strerror(errno));
    free(replay->path);
    free(replay);
    return !failed;
}

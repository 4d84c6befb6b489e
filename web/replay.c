#include "web/replay.h"

#include "lib/base/util.h"
#include "web/assets.h"

struct replay_page replay_page_begin(FILE *out, const struct scene_site *site)
{
    struct replay_page page = {.out = out, .site = *site};
    page.site.low = (struct vec){INFINITY, INFINITY};
    page.site.high = (struct vec){-INFINITY, -INFINITY};
    /* One frame a line, so that the player parses only the one that it shows. */
    fprintf(out, "%s<style>\n%s</style>\n<script type=\"text/plain\" id=\"frames\">\n",
            ASSET_PAGE_HTML, ASSET_MAP_CSS);
    return page;
}

void replay_page_add(struct replay_page *page, const struct scene *scene)
{
    if (page->frames_left_out > 0 || ftello(page->out) > REPLAY_MAX_BYTES) {
        page->frames_left_out++;
        return;
    }
    struct scene_site *site = &page->site;
    struct vec at = scene->region ? scene->region->centre : scene->antenna;
    site->low = (struct vec){lesser(site->low.x, at.x), lesser(site->low.y, at.y)};
    site->high = (struct vec){greater(site->high.x, at.x), greater(site->high.y, at.y)};
    scene_write(page->out, scene);
}

void replay_page_end(const struct replay_page *page)
{
    fprintf(page->out,
            "</script>\n<script type=\"application/json\" id=\"site\" data-left-out=\"%zu\">\n",
            page->frames_left_out);
    scene_write_site(page->out, &page->site);
    fprintf(page->out, "</script>\n<script>\n%s%s</script>\n", ASSET_MAP_JS, ASSET_PLAYER_JS);
}

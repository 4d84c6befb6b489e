/* The daemon's live map, without the HTTP server: a path in, a document out. */
#ifndef WEB_LIVE_H
#define WEB_LIVE_H

#include <cmass/cmass.h>

/* The page needs nothing else, so send this as Content-Security-Policy. */
#define LIVE_CONTENT_POLICY "default-src 'self'; img-src data:; frame-ancestors 'none'"

struct live_source {
    const struct cmass *scheduler;
    const struct cmass_outline *buildings;
    size_t building_count;
    uint32_t site_id;
    bool reports_stopped; /* So no object counts as seen. */
};

struct live_document {
    const char *content_type;
    char *body; /* For the caller to free. NULL if memory ran out. */
    size_t size;
};

/*
 * Serves "/", "/map.css", "/map.js", "/site.json" and "/scene.json", which the page polls five
 * times a second. The page also needs "/status.json", which is the caller's to serve. False for any
 * other path. `path` has no query.
 */
bool live_get(const struct live_source *source, const char *path, struct live_document *document);

#endif

/* The files of this folder, which the build embeds through embed.sh. Each ends with a NUL. */
#ifndef WEB_ASSETS_H
#define WEB_ASSETS_H

extern const char ASSET_PAGE_HTML[]; /* The style and the scripts go after it. */
extern const char ASSET_MAP_CSS[];
extern const char
    ASSET_MAP_JS[]; /* The scripts that both pages have. One of the next two follows. */
extern const char ASSET_LIVE_JS[];
extern const char ASSET_PLAYER_JS[];

#endif

#!/bin/sh
# Prints the C file behind assets.h. The arguments are the scripts that both pages have, in order.
set -eu

embed() {
    echo "const char ASSET_$1[] = {"
    shift
    bytes=$(od -An -v -tx1 "$@")
    echo "$bytes" | sed "s/ \\(..\\)/'\\\\x\\1',/g"
    echo '0};'
}

echo '#include "web/assets.h"'
embed PAGE_HTML web/page.html
embed MAP_CSS web/map.css
embed MAP_JS "$@"
embed LIVE_JS web/live.js
embed PLAYER_JS web/player.js

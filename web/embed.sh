#!/bin/sh
# Prints a C file with the bytes of each argument: web/map.css becomes ASSET_MAP_CSS.
set -eu

echo '#include "web/assets.h"'
for file; do
    echo "const char ASSET_$(basename "$file" | LC_ALL=C tr a-z. A-Z_)[] = {"
    od -An -v -tx1 "$file" | sed "s/ \\(..\\)/'\\\\x\\1',/g"
    echo '0};'
done

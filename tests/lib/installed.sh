#!/bin/sh
# Installs the library alone in a scratch folder, and uses it as an outside program would.
set -eu
root=$(mktemp -d)
trap 'rm -rf "$root"' EXIT
MAKEFLAGS='' make -s -C "$BUILD_DIR" DESTDIR="$root" \
    install-libLTLIBRARIES install-pkgincludeHEADERS install-pkgconfigDATA >/dev/null 2>&1
library=$(find "$root" -name libcmass.so)

PKG_CONFIG_LIBDIR=$(dirname "$(find "$root" -name cmass.pc)")
export PKG_CONFIG_LIBDIR PKG_CONFIG_SYSROOT_DIR="$root"
export PKG_CONFIG_ALLOW_SYSTEM_CFLAGS=1 PKG_CONFIG_ALLOW_SYSTEM_LIBS=1
# shellcheck disable=SC2046,SC2086 # These are lists of words.
$EXAMPLE_CC -std=c11 -Wall -Wextra -Wpedantic -Werror "$SOURCE_DIR/examples/c/junction.c" \
    $(pkg-config --cflags --libs cmass) -o "$root/junction"
LD_LIBRARY_PATH=$(dirname "$library") "$root/junction" >"$root/output"
cat "$root/output"
grep -qx 'frame 1: cars 1 2, pedestrian missed' "$root/output"
grep -qx 'frame 6: cars 1 3, pedestrian seen' "$root/output"

# It exports nothing but the API, and calls nothing that does I/O or reads a clock.
nm -D --defined-only "$library" | awk '$2 == "T" && $3 !~ /^cmass_/ { print; bad = 1 } END { exit bad }'
nm -D --undefined-only "$library" |
    awk '$2 ~ /^_*(f?open|f?read|f?write|v?f?printf|f?puts|clock|time|gettime|rand|qsort|getenv)/ {
        print; bad = 1 } END { exit bad }'

#!/bin/sh
# systemd has nothing to say against the unit, and rates its exposure at 1.5 or less.
set -eu
command -v systemd-analyze >/dev/null || exit 77

folder=$(mktemp -d)
trap 'rm -r "$folder"' EXIT
# The programs must exist, and are not installed yet.
sed -E "s|^(Exec[A-Za-z]*=)[^ ]*/|\1$BUILD_DIR/daemon/|" "$BUILD_DIR/systemd/cmassd.service" \
    >"$folder/cmassd.service"

# verify exits with 0 after a warning, so any word about our unit counts.
if systemd-analyze verify --man=no "$folder/cmassd.service" 2>&1 | grep cmass; then
    exit 1
fi
systemd-analyze security --offline=true --threshold=15 "$folder/cmassd.service"

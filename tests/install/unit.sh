#!/bin/sh
# systemd has nothing to say against the units, and rates their exposure at 1.5 or less.
set -eu
command -v systemd-analyze >/dev/null || exit 77

folder=$(mktemp -d)
trap 'rm -r "$folder"' EXIT
# The programs must exist, and are not installed yet.
for unit in "$BUILD_DIR"/systemd/*.service; do
    sed -E "s|^(Exec[A-Za-z]*=)[^ ]*/cmass|\1$BUILD_DIR/daemon/cmass|" "$unit" >"$folder/${unit##*/}"
done

for unit in cmassd cmass-fusion cmass-obu cmass-runtime; do
    # verify exits with 0 after a warning, so any word about our units counts.
    if systemd-analyze verify --man=no "$folder/$unit.service" 2>&1 | grep cmass; then
        exit 1
    fi
    systemd-analyze security --offline=true --threshold=15 "$folder/$unit.service"
done

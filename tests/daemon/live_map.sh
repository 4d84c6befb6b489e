#!/bin/sh
# In a real browser, the daemon's page shows the frame and the grants that cmassctl shows.
command -v "${CHROMIUM:-chromium}" >/dev/null || exit 77
# shellcheck source=tests/daemon/rig/rig.sh
. "$SOURCE_DIR/tests/daemon/rig/rig.sh"

python3 "$SOURCE_DIR/scripts/browser.py" ${SCREENSHOT:+--screenshot "$SCREENSHOT"} "$url/" "(() => {
    const schedule = $(ctl --json schedule);
    const text = id => document.getElementById(id).textContent;
    return schedule.grants.length > 0 && text('clock').includes('Frame ' + schedule.frame) &&
        document.getElementById('grants').children.length === schedule.grants.length &&
        schedule.grants.every(grant => text('grants').includes(grant.station_id));
})()"

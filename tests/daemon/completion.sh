#!/bin/bash
# The completion offers the commands that cmassctl has, and the daemon's keys and stations.
# shellcheck source=tests/daemon/rig/rig.sh
. "$SOURCE_DIR/tests/daemon/rig/rig.sh"
# shellcheck source=daemon/ctl/completion/cmassctl
. "$SOURCE_DIR/daemon/ctl/completion/cmassctl"

expect() {
    COMP_WORDS=("$BUILD_DIR/daemon/cmassctl" -s "$folder/control.sock" "${@:2}")
    COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
    _cmassctl
    test "${COMPREPLY[*]}" = "$1" || fail "after '${*:2}': '${COMPREPLY[*]}', not '$1'"
}

expect "$(ctl --help | awk '/^  [a-z]/ { print $1 }' | xargs)" ''
expect 'status schedule set snapshot' --json s
expect --check status --c
expect scheduler.alpha set scheduler.al
expect '' set scheduler.alpha ''
expect "$(ctl vehicles | awk '$1 ~ /^[0-9]+$/ { print $1 }' | xargs)" explain ''
test "${#COMPREPLY[@]}" -gt 1 || fail 'no stations were offered'
expect 'status set' -s /nonexistent/fusion.sock s

#!/bin/sh
# promtool accepts the metrics and the alert rules, and the rules name only what the daemons have.
command -v promtool >/dev/null || exit 77
# shellcheck source=tests/daemon/rig/rig.sh
. "$SOURCE_DIR/tests/daemon/rig/rig.sh"
rules=$SOURCE_DIR/etc/prometheus/cmass.rules.yml

ctl snapshot >/dev/null || fail 'no snapshot'
ctl metrics >"$folder/metrics" || fail 'no metrics'
printf 'fusion: {socket: fusion.sock}\nperception: {announce: "127.0.0.1:0"}\n' >"$folder/fusion.yaml"
"$BUILD_DIR/daemon/cmass-fusion" -c "$folder/fusion.yaml" 2>>"$folder/log" &
fusion=$!
await_log 'ready: lists'
ctl -s "$folder/fusion.sock" metrics >>"$folder/metrics"
kill $fusion
wait $fusion || fail 'cmass-fusion did not end well'
promtool check metrics <"$folder/metrics" || fail 'promtool refuses the metrics'
promtool test rules "$SOURCE_DIR/tests/daemon/alerts.yml" || fail 'the rules fail their tests'

grep -o 'cmass_[a-z_]*' "$rules" >"$folder/names"
sed -n 's/.*warning[=!]~"\([^"]*\)".*/\1/p' "$rules" | tr '|' '\n' >>"$folder/names"
while read -r name; do
    grep -qw "$name" "$folder/metrics" || fail "the rules name $name, which the daemons lack"
done <"$folder/names"

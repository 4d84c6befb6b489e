#!/bin/sh
# Usage: tshark.sh [SEED [COUNT]]
# Has tshark decode seeded CAMs, and compares what went in, what it reads and what we read.
set -eu
seed=${1-1}
count=${2-5000}
command -v tshark >/dev/null && command -v text2pcap >/dev/null || exit 77
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

"${BUILD_DIR-.}/tests/proto/seeded-cams" "$seed" "$count" >"$work/cams"
cut -f 1 "$work/cams" | sed 's/../ &/g; s/^/0/' | text2pcap -q - "$work/cams.pcap" >/dev/null 2>&1
cut -f 2 "$work/cams" >"$work/meant"

# Version 1 has field names of its own, so one of each pair is empty. A malformed packet adds a word.
set -- -e its.protocolVersion -e its.stationID
for field in cam.generationDeltaTime cam.stationType its.latitude its.longitude its.headingValue \
    its.speedValue its.vehicleLengthValue cam.vehicleWidth cam.driveDirection; do
    set -- "$@" -e "$field" -e "${field%%.*}v1.${field#*.}"
done
HOME=$work tshark -n -r "$work/cams.pcap" -T fields "$@" -e _ws.malformed 2>"$work/log" |
    awk '{ $1 = $1; print }' >"$work/tshark"

if [ "$(wc -l <"$work/tshark")" -ne "$count" ] || ! cmp -s "$work/meant" "$work/tshark"; then
    echo "seed $seed: the CAMs as read by tshark differ"
    diff "$work/meant" "$work/tshark" | head -n 20
    cat "$work/log"
    exit 1
fi
echo "$count CAMs agree in 11 fields"

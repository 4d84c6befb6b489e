#!/bin/sh
# Usage: tshark.sh [SEED [COUNT]]
# Has tshark decode seeded CAMs, and compares what went in, what it reads and what we read.
# It knows no other message, but finds each within our headers.
set -eu
seed=${1-1}
count=${2-5000}
command -v tshark >/dev/null && command -v text2pcap >/dev/null || exit 77
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

"${BUILD_DIR-.}/tests/proto/seeded-messages" cam "$seed" "$count" >"$work/cams"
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

for name in bsm psm sdsm ros; do
    "${BUILD_DIR-.}/tests/proto/seeded-messages" $name "$seed" $((count / 5)) >"$work/$name"
    # It looks into WSMP only under the BSM's service number.
    cut -f 1 "$work/$name" | sed -E 's/^(.{24}88dc0300)(27|8010)/\120/' >>"$work/frames"
    cut -f 2 "$work/$name" >>"$work/wrapped"
done
sed 's/../ &/g; s/^/0/' "$work/frames" | text2pcap -q - "$work/frames.pcap" >/dev/null 2>&1
HOME=$work tshark -n -r "$work/frames.pcap" --disable-protocol its -T fields \
    -e ieee1609dot2.unsecuredData -e data.data -e _ws.malformed 2>"$work/log" |
    awk '{ $1 = $1; print }' >"$work/unwrapped"
if ! cmp -s "$work/wrapped" "$work/unwrapped"; then
    echo "seed $seed: tshark finds other messages within our headers"
    diff "$work/wrapped" "$work/unwrapped" | head -n 20 | cut -c 1-200
    cat "$work/log"
    exit 1
fi
echo "$(wc -l <"$work/wrapped") other messages are soundly wrapped"

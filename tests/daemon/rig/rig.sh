# shellcheck shell=sh
# For shell tests: starts a cmassd under the external clock, and plays the sample town into it.
# Leaves $folder, $url and the function ctl. The daemon ends with the test.

folder=$(mktemp -d /tmp/cmass-test-XXXXXX)
pid=
trap 'test -z "$pid" || { kill "$pid"; wait "$pid"; }; rm -rf "$folder"' EXIT

fail() {
    echo "$*" >&2
    cat "$folder/log" >&2
    exit 1
}

ctl() {
    "$BUILD_DIR/daemon/cmassctl" -s "$folder/control.sock" "$@"
}

# The two arguments are the UDP addresses.
write_config() {
    cat >"$folder/cmass.yaml" <<END
frame: {clock: external}
radio: {listen: "$1"}
perception: {listen: "$2"}
site: {id: 12, east_m: 400, north_m: 400, buildings: "$SOURCE_DIR/data/town.poly.xml"}
state: {path: state.db}
control: {socket: control.sock}
http: {listen: "127.0.0.1:0"}
END
}

logged_address() {
    sed -n "s|.*$1\(127[0-9.:]*\).*|\1|p" "$folder/log"
}

await_log() {
    tries=0
    until grep -q "$1" "$folder/log"; do
        test $((tries += 1)) -lt 1000 || fail "never logged: $1"
        sleep 0.02
    done
}

write_config 127.0.0.1:0 127.0.0.1:0
: >"$folder/log"
"$BUILD_DIR/daemon/cmassd" -c "$folder/cmass.yaml" 2>>"$folder/log" &
pid=$!
await_log ready:
# shellcheck disable=SC2034
url=http://$(logged_address http://)

write_config "$(logged_address 'radio on ')" "$(logged_address 'perception on ')"
"$BUILD_DIR/sim/cmass-sim" run --attach -c "$folder/cmass.yaml" --frames 20 \
    --trace "$SOURCE_DIR/data/town.fcd.xml.gz" >/dev/null || fail 'the traffic did not play'

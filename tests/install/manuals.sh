#!/bin/sh
# Every command, flag, function and message is in its man page. tests/config does the same for the
# keys, and tests/daemon/manual_test for the warnings and the state's tables.
set -eu
cd "$SOURCE_DIR"
status=0

# Each word on standard input must be in the file, where the pattern has WORD.
expect() {
    words=$(sort -u)
    missing=$(for word in ${words:-anything_to_look_for}; do
        grep -Eq -- "${2%%WORD*}$word${2#*WORD}" "$1" || echo "$1 lacks $word"
    done)
    [ -z "$missing" ] || { echo "$missing" && return 1; }
}

commands_of() {
    "$BUILD_DIR/$1" --help | sed -n 's/^  \([a-z][a-z-]*\) .*/\1/p'
}

flags_in() {
    grep -Eo -- '--[a-z][a-z-]+' | cut -c 3-
}

command='^\.(It (Xo )?(Cm|Ic)|Ss) WORD( |$)'
flag='(Fl|,) -WORD( |$)'

commands_of daemon/cmassctl | expect man/cmassctl.8 "$command" || status=1
"$BUILD_DIR/daemon/cmassctl" --help | flags_in | expect man/cmassctl.8 "$flag" || status=1
{ echo help && "$BUILD_DIR/daemon/cmassd" --help | flags_in; } | expect man/cmassd.8 "$flag" || status=1
"$BUILD_DIR/daemon/cmass-fusion" --help | flags_in | expect man/cmass-fusion.8 "$flag" || status=1
"$BUILD_DIR/daemon/cmass-obu" --help | flags_in | expect man/cmass-obu.8 "$flag" || status=1
sed -n 's/^ *\[.*\] = {\?"\([a-z_]*\)".*/\1/p' daemon/obu/status.c |
    expect man/cmass-obu.8 '^\.It Cm (.* )?WORD( |$)' || status=1
commands_of sim/cmass-sim | expect man/cmass-sim.1 "$command" || status=1
commands_of sim/cmass-sim | xargs -I COMMAND "$BUILD_DIR/sim/cmass-sim" COMMAND --help | flags_in |
    expect man/cmass-sim.1 "$flag" || status=1
grep -Eoh 'cmass_[a-z_]+\(' lib/include/cmass/*.h | tr -d '(' | grep -v '_fn$' |
    expect man/libcmass.3 '^\.Fn WORD( |$)' || status=1
sed -n '/^message Envelope/,/^}/s/^ *\([A-Z][A-Za-z]*\) .*/\1/p' proto/cmass.proto |
    expect man/cmass-protocol.7 WORD || status=1
exit $status

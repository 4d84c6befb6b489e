#!/bin/sh
# On the sample junction, each radio's example detects objects with either policy, and the referee
# finds no grant that breaks a rule.
set -eu
cd "$SOURCE_DIR"

for profile in ideal ip its-g5 sidelink; do
    "$BUILD_DIR/sim/cmass-sim" compare --config "etc/$profile.yaml" --trace data/town.fcd.xml.gz \
        --buildings data/town.poly.xml --at 400,400 --skip 200 --frames 40 --measures all --csv \
        --policies tiles,cmass,closest |
        awk -F , -v profile="$profile" '
            { print }
            NR == 1 { for (i = 1; i <= NF; i++) column[$i] = i; next }
            $column["illegal"] != 0 { broken = 1 }
            $column["recall"] > 0 { working++ }
            END { exit broken || working != (profile == "ideal" ? 1 : 3) }'
done

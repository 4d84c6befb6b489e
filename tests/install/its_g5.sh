#!/bin/sh
# On the sample junction, the ITS-G5 example detects objects with tiles, and grants no whole region.
set -eu
cd "$SOURCE_DIR"

method=cmass:scheduler.policy=forecast:scheduler.grants
"$BUILD_DIR/sim/cmass-sim" compare --config etc/its-g5.yaml --trace data/town.fcd.xml.gz \
    --buildings data/town.poly.xml --at 400,400 --frames 30 --measures all --csv \
    --policies "$method=tiles,$method=region" |
    awk -F , '
        { print }
        NR == 1 { for (i = 1; i <= NF; i++) column[$i] = i }
        /=tiles/ { tiles_work = $column["recall"] > 0 && $column["kb_per_frame"] <= 75 * 0.6 }
        /=region/ { region_fails = $column["grants"] == 0 }
        END { exit !(tiles_work && region_fails) }'

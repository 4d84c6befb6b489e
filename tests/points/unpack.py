"""A plain reader of packed points, which follows docs/packing.md and shares no code with ours."""

import itertools
import os
import re
from pathlib import Path

PAGE = (Path(os.environ["SOURCE_DIR"]) / "docs/packing.md").read_text()
ROWS = [[int(weight) for weight in row]
        for row in re.findall(r"\| (-?\d+) \| (-?\d+) \| (-?\d+) \|$", PAGE.split("### Splits")[1],
                              re.M)]
EIGHTHS = [65536, 60097, 55109, 50535, 46341, 42495, 38968, 35734]
n = int.bit_count


class Stream:
    def __init__(self, data):
        self.state, self.rest = int.from_bytes(data[:5]), data[5:]

    def take(self, ends):
        slot = self.state % 4096
        symbol = next(i for i, end in enumerate(ends[1:]) if slot < end)
        self.state = (ends[symbol + 1] - ends[symbol]) * (self.state // 4096) + slot - ends[symbol]
        if self.state < 1 << 24:
            self.state, self.rest = self.state << 16 | int.from_bytes(self.rest[:2]), self.rest[2:]
        return symbol

    def bits(self, count):
        return self.take(range(0, 4097, 4096 >> count))

    def number(self):
        length = next(k for k in itertools.count() if not self.bits(1))
        return (1 << length) - 1 + self.bits(length)

    def split(self, rows, depth, least, terms):
        column = min((10 - depth) // 2, 2)
        scores = [sum(row[column] * term for row, term in zip(rows, each, strict=True))
                  for each in terms]
        odds = [EIGHTHS[d % 8] >> d // 8 if d < 128 else 0
                for d in (max(scores) - score for score in scores)]
        return 1 + self.take([least * s + (4096 - least * len(odds)) * sum(odds[:s]) // sum(odds)
                              for s in range(len(odds) + 1)])


def quarters(stream, depth, voxels):
    children, lasts = set(), {}
    for y, x, z in sorted(voxels):
        last = lasts.get((y, x), 0)
        west, east, south, north = beside = [
            at in voxels for at in ((y, x - 1, z), (y, x + 1, z), (y - 1, x, z), (y + 1, x, z))]

        def terms(s):
            touched = [bool(s & side) for side in (5, 10, 3, 12)]
            adjoining = sum((s >> 2 * i & 1 and (2 * y + i, 2 * x - 1, z) in children)
                            + (s >> i & 1 and (2 * y - 1, 2 * x + i, z) in children)
                            for i in (0, 1))
            return [s in (3, 5, 10, 12), s in (6, 9), n(s) == 3, s == 15, n(s & last),
                    s & last == s, n(last) * (s == last), n(last) * (n(s) > 1),
                    (touched[1] and east) + (touched[3] and north),
                    sum(a and not b for a, b in zip(touched, beside)),
                    all([*touched[:2], west, east]) + all([*touched[2:], south, north]),
                    adjoining, sum(beside) * (n(s) > 1), n(s) * any(beside)]

        s = lasts[y, x] = stream.split(ROWS[:14], depth, 5, map(terms, range(1, 16)))
        children |= {(2 * y + i // 2, 2 * x + i % 2, z) for i in range(4) if s >> i & 1}
    return children


def halves(stream, depth, voxels):
    children, lasts = set(), {}
    around = [step for step in itertools.product((-1, 0, 1), repeat=2) if any(step)]
    for y, x, z in sorted(voxels):
        last = lasts.get(z, 0)
        beside = sum(any((y + dy, x + dx, 2 * z + i) in children for dy, dx in around[:4]) << i
                     for i in (0, 1))
        stacked = ((y, x, 2 * z - 1) in children) + 2 * ((y, x, z + 1) in voxels)
        slanted = sum(any((y + dy, x + dx, z + 2 * i - 1) in voxels for dy, dx in around) << i
                      for i in (0, 1))
        s = lasts[z] = stream.split(ROWS[14:], depth, 32, (
            [s == 3, n(beside) * (s == 3), n(stacked) * (s == 3), n(slanted) * (s == 3), s == last,
             n(slanted) * (s == last), n(s & last), n(s & last) * (beside > 0), n(s & beside),
             n(s & stacked), n(s & slanted), n(s & slanted) * n(beside)] for s in (1, 2, 3)))
        children |= {(y, x, 2 * z + i) for i in (0, 1) if s >> i & 1}
    return children


def unpack(data):
    """Yields x, y, z and the intensity from 0 to 15, or None."""
    assert data[0] >> 4 == 1
    stream = Stream(data[1:])
    tile, ground = stream.bits(7) + 80 * stream.bits(7) - 1, 0
    stream.number()
    while stream.rest or stream.state != 1 << 24:
        tile += 1 + stream.number()
        step = stream.number()
        ground += -(step + 1) // 2 if step % 2 else step // 2
        depth, voxels = 10 - stream.number(), {(0, 0, 0)}
        for level in range(1, depth + 1):
            voxels = (quarters if level % 2 else halves)(stream, level, voxels)
        wide, tall = 3.2 / 2 ** ((depth + 1) // 2), 3.2 / 2 ** (depth // 2)
        for y, x, z in sorted(voxels):
            yield (tile % 80 * 3.2 - 128 + (x + 0.5) * wide,
                   tile // 80 * 3.2 - 128 + (y + 0.5) * wide, (ground - 2) / 10 + (z + 0.5) * tall,
                   stream.bits(4) if data[0] & 2 else None)

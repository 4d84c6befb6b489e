#!/usr/bin/env python3
"""cmass-sim play sends what a capture holds to a real cmassd on loopback."""

import gzip
import json
import socket
import struct
import sys
import time
import unittest
import zlib

sys.dont_write_bytecode = True
from wire_test import WireTest  # noqa: E402


def cam(station_id):
    """A version 2 CAM of a car at 49 N 8.4 E, field by field in unaligned PER."""
    fields = [(2, 8), (2, 8), (station_id, 32), (0, 16), (0, 3), (0, 1), (5, 8),
              (490000000 + 900000000, 31), (84000000 + 1800000000, 32), (0, 36), (0, 24), (0, 2),
              (0, 7), (900, 12), (0, 7), (0, 14), (0, 7), (0, 2), (45 - 1, 10), (0, 3), (18 - 1, 6)]
    bits = "".join(f"{value:0{width}b}" for value, width in fields)
    return int(bits.ljust(41 * 8, "0"), 2).to_bytes(41, "big")


def geonetworking(station_id):
    payload = struct.pack(">HH", 2001, 0) + cam(station_id)
    return (bytes([0x11, 0, 0x1a, 1, 0x20, 0x50, 2, 0x80]) + struct.pack(">HBB", len(payload), 1, 0)
            + bytes(28) + payload)


def udp(payload):
    return struct.pack(">HHHH", 9, 2001, 8 + len(payload), 0) + payload


def ipv4(payload, flags=0, ident=0, host=1):
    return struct.pack(">BBHHHBB2xII", 0x45, 0, 20 + len(payload), ident, flags, 64, 17, host,
                       0) + payload


def ipv6(payload, following=17):
    return struct.pack(">IHBB32x", 6 << 28, len(payload), following, 64) + payload


def pieces(station_id):
    """A datagram in three: offset, whether more follow, and bytes."""
    whole = udp(cam(station_id))
    return [(0, 1, whole[:16]), (16, 1, whole[16:32]), (32, 0, whole[32:])]


def ipv4_fragments(station_id, ident, host=1):
    return [ipv4(part, more << 13 | at // 8, ident, host) for at, more, part in pieces(station_id)]


def ipv6_fragments(station_id, ident):
    hop_options = bytes([44, 0, 1, 4, 0, 0, 0, 0])
    return [ipv6(hop_options + struct.pack(">BxHI", 17, at | more, ident) + part, following=0)
            for at, more, part in pieces(station_id)]


def pcap(link_type, packets, snap=65535, step_us=50000):
    return struct.pack("<IHHIIII", 0xa1b2c3d4, 2, 4, 0, 0, snap, link_type) + b"".join(
        struct.pack("<IIII", *divmod(1700000000 * 10**6 + step_us * i, 10**6), len(packet[:snap]),
                    len(packet)) + packet[:snap]
        for i, packet in enumerate(packets))


def block(kind, body, order="<"):
    body += bytes(-len(body) % 4)
    size = struct.pack(order + "I", len(body) + 12)
    return struct.pack(order + "I", kind) + size + body + size


def pcapng(links, order="<", digits=6):
    """An interface for each link type and its one packet. These are a second apart."""
    blocks = [(0x0a0d0d0a, struct.pack(order + "IHHq", 0x1a2b3c4d, 1, 0, -1))]
    for i, (link_type, packet) in enumerate(links):
        time = divmod((1700000000 + i) * 10**digits, 2**32)
        blocks += [(1, struct.pack(order + "HHIHHB7x", link_type, 0, 1000 + i, 9, 1, digits)),
                   (6, struct.pack(order + "5I", i, *time, len(packet), len(packet)) + packet)]
    return b"".join(block(*each, order) for each in blocks)


def on_air(station_id, flags=0x10, fcs=None):
    """Radiotap with a second word of fields and a time, both of which move its flags."""
    frame = WIFI[8:] + geonetworking(station_id)
    return (struct.pack("<HHII12xB", 0, 25, 1 << 31 | 3, 0, flags) + frame
            + struct.pack("<I", zlib.crc32(frame) if fcs is None else fcs))


MACS = bytes(12)
WIFI = bytes([0, 0, 8, 0, 0, 0, 0, 0, 0x88, 0]) + bytes(24) + b"\xaa\xaa\x03\0\0\0\x89\x47"


class Captures(WireTest):
    def play(self, capture, *flags):
        (self.folder / "capture").write_bytes(capture)
        result = self.call("sim/cmass-sim", "play", "capture", "-c", "c.yaml", *flags)
        self.assertEqual(result.returncode, 0, result.stderr)
        return result.stdout + result.stderr

    def station_ids(self):
        return sorted(vehicle["station_id"] for vehicle in self.ask("vehicles")["vehicles"])

    def test_every_kind_of_packet_reaches_the_daemon(self):
        self.start_daemon("external")
        ethernet = [MACS + b"\x89\x47" + geonetworking(1),
                    MACS + b"\x81\0\0\5\x89\x47" + geonetworking(2),
                    MACS + b"\x08\x00" + ipv4(udp(cam(3))) + bytes(6),
                    MACS + b"\x86\xdd" + ipv6(udp(cam(4))),
                    MACS + b"\x08\x00" + ipv4(udp(cam(5)), flags=0x2000),
                    MACS + b"\x08\x06" + bytes(28), b"\0"]
        self.assertIn("Sent 4 packets to the CAM socket and 0 Beacons; skipped 3. Ran 3 frames.",
                      self.play(pcap(1, ethernet)))
        self.assertEqual(self.station_ids(), [1, 2, 3, 4])
        self.assertEqual(self.ask("vehicles")["vehicles"][0]["length_m"], 4.5)

        self.play(pcap(1, ethernet), "--filter", "ip6")
        self.assertEqual(self.station_ids(), [4])

    def test_a_pcapng_may_mix_links_byte_orders_and_clocks(self):
        self.start_daemon("external")
        links = [(127, WIFI + geonetworking(1)), (113, bytes(14) + b"\x89\x47" + geonetworking(2)),
                 (276, b"\x89\x47" + bytes(18) + geonetworking(3)), (101, ipv4(udp(cam(4)))),
                 (0, b"\x1e\0\0\0" + ipv6(udp(cam(5))))]
        for order, digits in ("<", 6), (">", 9):
            self.assertIn("Sent 5 packets to the CAM socket and 0 Beacons; skipped 0. Ran 41 ",
                          self.play(pcapng(links, order, digits)))
        self.assertIn("Sent 2 packets", self.play(pcapng(links), "--filter", "udp port 2001"))

        simple = ipv4(udp(cam(9)))
        joined = (b"".join(pcapng([link], order) for link, order in zip(links, "<><><"))
                  + pcapng([(9, b"ppp")]) + pcapng([(101, b"")])
                  + block(3, struct.pack("<I", len(simple)) + simple))
        self.assertIn("1 packet was of a link type that can't be read: PPP", self.play(joined))
        self.assertEqual(self.station_ids(), [1, 2, 3, 4, 5, 9])

    def test_wsmp_goes_on_as_it_came(self):
        self.configure("system")
        settings = json.loads((self.folder / "c.yaml").read_text())
        daemon = self.enterContext(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
        daemon.bind(("127.0.0.1", 0))
        daemon.settimeout(60)
        wsmp = b"\x03\x00\x20\x03BSM"
        typed = b"\x88\xdc" + wsmp
        for framing, header in ("auto", b""), ("ethernet", b"\xff" * 6 + b"\2\0\0\0\0\1\x88\xdc"):
            settings["radio"].update(cam_listen="%s:%d" % daemon.getsockname(), cam_framing=framing)
            (self.folder / "c.yaml").write_text(json.dumps(settings))
            self.play(pcapng([(1, MACS + typed), (127, WIFI[:-2] + typed)]), "--speed", "100")
            self.assertEqual([daemon.recv(99), daemon.recv(99)], [header + wsmp] * 2)

    def test_a_capture_may_be_gzipped(self):
        self.start_daemon("external")
        self.play(gzip.compress(pcap(101, [ipv4(udp(cam(1)))])))
        self.assertEqual(self.station_ids(), [1])
        self.play(gzip.compress(pcapng([(101, ipv4(udp(cam(2))))])))
        self.assertEqual(self.station_ids(), [2])

    def test_a_corrupt_frame_makes_no_vehicle(self):
        self.start_daemon("external")
        frames = [on_air(1, fcs=0), on_air(2, flags=0x50), on_air(3), on_air(4, fcs=0),
                  on_air(5, flags=0x40)[:-4]]
        self.assertIn("3 packets were corrupt", self.play(pcap(127, frames)))
        self.assertEqual(self.station_ids(), [1, 3])

    def test_a_short_snap_length_is_named_unless_it_spares_the_message(self):
        self.start_daemon("external")
        short = MACS + b"\x08\x00" + ipv4(udp(cam(1)))
        frames = [short + bytes(9), MACS + b"\x89\x47" + geonetworking(2),
                  MACS + b"\x86\xdd" + ipv6(udp(cam(3))), MACS + b"\x08\x06" + bytes(200)]
        self.assertIn("2 packets were cut short", self.play(pcap(1, frames, snap=len(short))))
        self.assertEqual(self.station_ids(), [1])
        self.play(pcap(127, [on_air(4)], snap=len(on_air(4)) - 2))
        self.assertEqual(self.station_ids(), [4])

    def test_fragments_are_joined_in_any_order_and_filtered_whole(self):
        self.start_daemon("external")
        a, b, c = ipv4_fragments(1, 7), ipv4_fragments(2, 7, host=2), ipv6_fragments(3, 7)
        lone = ipv6_fragments(4, 8)[0]
        mixed = [a[2], b[0], c[1], a[0], a[0], c[2], b[1], lone, a[1], c[0], b[2]]
        said = self.play(pcap(101, mixed))
        self.assertIn("Sent 3 packets to the CAM socket and 0 Beacons; skipped 1.", said)
        self.assertIn("1 packet was part of a datagram whose other IP fragments are missing", said)
        self.assertEqual(self.station_ids(), [1, 2, 3])
        self.assertIn("Sent 3 ", self.play(pcap(101, mixed), "--filter", "udp port 2001"))
        self.assertIn("Sent 1 ", self.play(pcap(101, mixed), "--filter", "src host 0.0.0.2"))

    def test_fragments_of_different_datagrams_are_never_joined(self):
        self.start_daemon("external")
        self.play(pcap(101, ipv4_fragments(1, 7)[:2] + ipv4_fragments(2, 7)))
        self.assertEqual(self.station_ids(), [2])

        late = pcap(101, ipv4_fragments(3, 7), step_us=16 * 10**6)
        beyond = pcap(101, [ipv4(bytes(16), flags=0x1fff)])
        first, *rest = ipv4_fragments(4, 99)
        crowd = [ipv4_fragments(5, ident)[0] for ident in range(64)]
        for capture in late, beyond, pcap(101, [first, *crowd, *rest]):
            (self.folder / "capture").write_bytes(capture)
            self.refuses("fragments are missing", "play", "capture", "-c", "c.yaml")
        self.play(pcap(101, [first, *crowd[1:], *rest]))
        self.assertEqual(self.station_ids(), [4])

    def test_under_the_system_clock_it_keeps_the_captures_pace(self):
        self.start_daemon("system")
        start = time.monotonic()
        self.play(pcap(101, [ipv4(udp(cam(n))) for n in range(5)]), "--speed", "0.5")
        self.assertGreater(time.monotonic() - start, 0.4)
        while self.ask("status")["cams"] < 5:
            self.assertLess(time.monotonic() - start, 60)

    def test_bad_captures_are_named(self):
        self.configure("system")
        play = ["play", "capture", "-c", "c.yaml"]
        for cause, capture in [("not a pcap or pcapng capture", b"text"),
                               ("can't read packets of link type", pcap(9, [])),
                               ("holds no GeoNetworking packet", pcap(1, [MACS + bytes(30)])),
                               ("truncated", pcap(1, [MACS + bytes(30)])[:-5]),
                               ("truncated", pcapng([(1, MACS)])[:-5]),
                               ("truncated", gzip.compress(pcap(1, [MACS]))[:-5]),
                               ("not a pcap", b"\nsome longer text"),
                               ("interface that", pcapng([]) + block(6, bytes(20))),
                               ("longer than", pcapng([(1, b"")]) + block(3, b"\x09\0\0\0")),
                               ("limit of 16 MiB", pcapng([]) + struct.pack("<3I", 6, 2**31, 0)),
                               ("limit is 1024", pcapng([(1, b"")] * 1025)),
                               ("3 packets were cut", pcap(101, [ipv4(udp(cam(1)))] * 3, snap=60)),
                               ("no cmassd listens there", pcap(101, [ipv4(udp(cam(1)))] * 3))]:
            (self.folder / "capture").write_bytes(capture)
            self.refuses(cause, *play)
        self.refuses("--filter:", *play, "--filter", "not a filter")


if __name__ == "__main__":
    unittest.main()

#!/usr/bin/python3
"""Usage: capture.py [CAPTURE]

Sends each CAM of a capture to a running cmassd, in each binary framing that can be cut from it,
and compares `cmassctl vehicles` with what tshark reads. Without a capture it takes seeded CAMs.
"""
import json
import math
import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile

BUILD = os.environ.get("BUILD_DIR", ".")
FIELDS = ["cam.generationDeltaTime", "cam.stationType", "its.latitude", "its.longitude",
          "its.headingValue", "its.speedValue", "its.vehicleLengthValue", "cam.vehicleWidth"]
ITS_EPOCH_MS = 1072915200000 - 5000
AGE_MS = 500


def output_of(*command, **options):
    return subprocess.run(command, check=True, capture_output=True, text=True, **options).stdout


def seeded_capture(folder):
    lines = output_of(f"{BUILD}/tests/proto/seeded-messages", "cam", "7", "8").splitlines()
    dump = "".join(f"0 {bytes.fromhex(line.split()[0]).hex(' ')}\n" for line in lines)
    output_of("text2pcap", "-", f"{folder}/cams.pcap", input=dump)
    return f"{folder}/cams.pcap"


def read_cams(capture):
    """Yields each CAM's fields, and its bytes by framing."""
    for packet in json.loads(output_of("tshark", "-n", "-r", capture, "-T", "json", "-x")):
        found = {}
        pending = [packet]
        while pending:
            for key, value in pending.pop().items():
                if isinstance(value, dict):
                    pending.append(value)
                else:
                    found[key.replace("v1.", ".")] = value
        if "cam.stationType" not in found:
            continue
        cam = {name.split(".")[1]: int(found[name]) for name in FIELDS + ["its.stationID"]
               if name in found}
        frame, btp, bare = (bytes.fromhex(found[f"{layer}_raw"][0])
                            for layer in ("frame", "btpb", "its"))
        yield cam, {"ethernet": frame, "geonetworking": frame[14:], "btp": btp + bare, "bare": bare}


def varint(number):
    groups = [number >> shift & 0x7f for shift in range(0, max(number.bit_length(), 1), 7)]
    return bytes([group | 0x80 for group in groups[:-1]] + groups[-1:])


class Daemon:
    """A cmassd whose site is where the CAM says."""

    def __init__(self, folder, cam):
        self.socket = f"{folder}/control"
        with open(f"{folder}/cmass.yaml", "w") as file:
            file.write("frame: {clock: external}\nstate: {path: off}\ncontrol: {socket: control}\n"
                       "radio: {listen: 127.0.0.1:0, cam_listen: 127.0.0.1:0}\n"
                       "perception: {listen: 127.0.0.1:0}\n"
                       f"site: {{latitude: {cam['latitude'] / 1e7:.7f}, "
                       f"longitude: {cam['longitude'] / 1e7:.7f}}}\n")
        self.process = subprocess.Popen([f"{BUILD}/daemon/cmassd", "-c", f"{folder}/cmass.yaml"],
                                        stderr=subprocess.PIPE, text=True)
        ready = next((line for line in self.process.stderr if "ready" in line), None)
        if not ready:
            sys.exit("cmassd did not start")
        self.ports = {name: ("127.0.0.1", int(port))
                      for name, port in re.findall(r"(\w+) on 127.0.0.1:(\d+)", ready)}
        self.frame = 1000

    def ask(self, command):
        return json.loads(output_of(f"{BUILD}/daemon/cmassctl", "-s", self.socket, "--json",
                                    command))

    def vehicles_after(self, datagram, time_ms):
        """Each call has a lower frame number, and so starts a new run."""
        self.frame -= 1
        tick = b"\x08" + varint(self.frame) + b"\x10" + varint(time_ms * 1000)
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sender:
            sender.settimeout(30)
            sender.sendto(datagram, self.ports["CAMs"])
            sender.sendto(b"\x32" + varint(len(tick)) + tick, self.ports["perception"])
            sender.recv(65535)
        return self.ask("vehicles")["vehicles"]

    def stop(self):
        self.process.terminate()
        self.process.communicate()


def expected_of(cam, length_m):
    """What is unavailable has a default of the daemon's own, and is left out."""
    expected = {"station_id": cam["stationID"], "east_m": 0, "north_m": 0, "speed_mps": 0}
    if cam["vehicleLengthValue"] < 1022:
        expected["length_m"] = cam["vehicleLengthValue"] / 10
    if cam["vehicleWidth"] < 61:
        expected["width_m"] = cam["vehicleWidth"] / 10
    if cam["headingValue"] < 3601:
        speed_mps = cam["speedValue"] / 100 if cam["speedValue"] < 16382 else 0
        heading_deg = cam["headingValue"] / 10 % 360
        ahead_m = speed_mps * AGE_MS / 1000 - length_m / 2
        expected.update(heading_deg=heading_deg, speed_mps=speed_mps,
                        east_m=ahead_m * math.sin(math.radians(heading_deg)),
                        north_m=ahead_m * math.cos(math.radians(heading_deg)))
    return expected


def agrees(cam, vehicles):
    if cam["stationType"] == 15 or len(vehicles) != 1:
        return cam["stationType"] == 15 and not vehicles
    expected = expected_of(cam, vehicles[0]["length_m"])
    return all(abs(vehicles[0][name] - value) <= 0.011 for name, value in expected.items())


def main():
    if not shutil.which("tshark") or not shutil.which("text2pcap"):
        return 77
    results = []
    with tempfile.TemporaryDirectory() as folder:
        for cam, framings in read_cams(sys.argv[1] if sys.argv[1:] else seeded_capture(folder)):
            if abs(cam["latitude"]) > 85e7 or cam["longitude"] > 180e7:
                continue  # No site can be there.
            time_ms = ITS_EPOCH_MS + 10**7 * 65536 + cam["generationDeltaTime"] + AGE_MS
            daemon = Daemon(folder, cam)
            try:
                for framing, datagram in framings.items():
                    vehicles = daemon.vehicles_after(datagram, time_ms)
                    results.append(agrees(cam, vehicles))
                    if not results[-1]:
                        print(f"as {framing}, tshark reads {cam}, and cmassd {vehicles}")
            finally:
                daemon.stop()
    print(f"{sum(results)} of {len(results)} datagrams agree with tshark")
    return 0 if results and all(results) else 1


if __name__ == "__main__":
    sys.exit(main())

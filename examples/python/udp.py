"""UDP sockets from text such as "127.0.0.1:4740" or "[::1]:4740"."""

import socket
from typing import Any


def socket_for(endpoint: str) -> tuple[socket.socket, Any]:
    host, _, port = endpoint.rpartition(":")
    family, kind, _, _, address = socket.getaddrinfo(host.strip("[]"), port,
                                                     type=socket.SOCK_DGRAM)[0]
    return socket.socket(family, kind), address


def connected_to(endpoint: str) -> socket.socket:
    link, address = socket_for(endpoint)
    link.connect(address)
    return link


def bound_to(endpoint: str) -> socket.socket:
    link, address = socket_for(endpoint)
    link.bind(address)
    return link

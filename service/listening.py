"""The socket that the API listens on."""

import errno
import ipaddress
import socket


class StartupError(Exception):
    """The service cannot start, for a reason that the user can mend."""


def listen(host: str, port: int) -> socket.socket:
    """On loopback only: the service has no access control."""
    try:
        family, _, _, _, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        if not ipaddress.ip_address(address[0]).is_loopback:
            raise StartupError(
                f"{host} is not a loopback address. Yure has no access control, so it serves this "
                "machine only: use 127.0.0.1, and an SSH tunnel to reach it from elsewhere."
            )
        listener = socket.create_server(address, family=family, backlog=2048)
    except OSError as error:
        remedy = " Choose another with --port." if error.errno == errno.EADDRINUSE else ""
        raise StartupError(
            f"Cannot listen on {host} port {port}: {error.strerror}.{remedy}"
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener

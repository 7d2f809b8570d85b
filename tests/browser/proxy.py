"""A reverse proxy on the loopback interface that serves a port under a sub-path."""

import re
import socket
import socketserver
import threading
from contextlib import contextmanager, suppress


def _pipe(source, target):
    with suppress(OSError):
        while data := source.recv(2**16):
            target.sendall(data)
    with suppress(OSError):
        target.shutdown(socket.SHUT_RDWR)


class _Forward(socketserver.StreamRequestHandler):
    rbufsize = 0

    def handle(self):
        head = (
            b"".join(iter(self.rfile.readline, b"\r\n"))
            if self.request.recv(1, socket.MSG_PEEK)
            else b""
        )
        head, n_found = re.subn(rb"^(\w+ )%b/" % self.server.path.encode(), rb"\1/", head)
        if not n_found:
            self.wfile.write(b"HTTP/1.1 404 Not Found\r\nConnection: close\r\n\r\n")
            return
        head = re.sub(rb"(?i)connection: keep-alive", b"Connection: close", head)
        with socket.create_connection(("127.0.0.1", self.server.target)) as target:
            target.sendall(head + b"\r\n")
            self.server.clients.append(self.request)
            threading.Thread(target=_pipe, args=(self.request, target), daemon=True).start()
            _pipe(target, self.request)


class Proxy(socketserver.ThreadingTCPServer):
    """Strips `path` from each request, and passes it to the port `target`."""

    daemon_threads = True

    def __init__(self, path):
        super().__init__(("127.0.0.1", 0), _Forward)
        self.path, self.target, self.clients = path, None, []
        self.host = f"127.0.0.1:{self.server_address[1]}"

    def drop_connections(self):
        for client in self.clients:
            with suppress(OSError):
                client.shutdown(socket.SHUT_RDWR)


@contextmanager
def proxying(path):
    with Proxy(path) as proxy:
        threading.Thread(target=proxy.serve_forever, daemon=True).start()
        try:
            yield proxy
        finally:
            proxy.shutdown()

"""simple_services.py ADDRESS: serves echo, discard, chargen and one web page on their usual ports, for judging the kernel's TCP."""

import socket
import socketserver
import sys
import threading

PAGE = bytes(ord("a") + position * 7 % 26 for position in range(40_000))
# Small buffers fill quickly. The kernel would let them grow to megabytes.
BUFFER_SIZE = 32_768


def echo(connection: socket.socket) -> None:
    while data := connection.recv(512):
        connection.sendall(data)


def discard(connection: socket.socket) -> None:
    while connection.recv(65_536):
        pass


def chargen(connection: socket.socket) -> None:
    while True:
        connection.sendall(PAGE)


def http(connection: socket.socket) -> None:
    request = b""
    while b"\r\n\r\n" not in request:
        if not (data := connection.recv(4096)):
            return
        request += data
    connection.sendall(b"HTTP/1.0 200 OK\r\nContent-Length: %d\r\n\r\n%s" % (len(PAGE), PAGE))


class Server(socketserver.ThreadingTCPServer):
    allow_reuse_address = True
    request_queue_size = 128

    def __init__(self, address: tuple[str, int], program) -> None:
        super().__init__(address, socketserver.BaseRequestHandler)
        self.program = program

    def server_bind(self) -> None:
        self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, BUFFER_SIZE)
        self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, BUFFER_SIZE)
        super().server_bind()

    def finish_request(self, request, client_address) -> None:
        try:
            self.program(request)
        except OSError:
            pass  # The client has reset the connection.


for port, program in {7: echo, 9: discard, 19: chargen, 80: http}.items():
    threading.Thread(target=Server((sys.argv[1], port), program).serve_forever).start()

"""A correct FTPS server that refuses a data connection unless it resumes the TLS session (RFC 4217 section 10.2).

"peer strict PORT DIR" runs it, and PEER_RESUME names the one way in which it resumes. MODES lists them.
"""
import ctypes
import logging
import os
import sys
import time

from OpenSSL import SSL, crypto
from OpenSSL._util import ffi, lib
from pyftpdlib import authorizers, handlers, servers

MODES = {
    "ids": "TLS 1.2, by session id",
    "legacy": "TLS 1.2, by session id and without the extended master secret of RFC 7627",
    "tickets": "TLS 1.2, by ticket",
    "renewed": "TLS 1.2, by a ticket that each resumption replaces",
    "tls13": "TLS 1.3",
    "retry": "TLS 1.3, after a HelloRetryRequest",
    "sha256": "TLS 1.3, with a cipher suite whose hash is SHA-256",
    "one-ticket": "TLS 1.3, with one ticket for the whole session",
    "single-use": "TLS 1.3, with one ticket at a time, which works once",
    "late": "TLS 1.3, with a single-use ticket that comes on the control connection after the reply to each transfer command",
    "never": "TLS 1.3 without tickets, so that nothing is resumed and nothing is demanded",
}
port, folder, address, pem = sys.argv[1:]
mode = os.environ.get("PEER_RESUME") or "tls13"
if mode not in MODES:
    sys.exit("PEER_RESUME is one of:\n" + "\n".join(f"  {name}: {meaning}" for name, meaning in MODES.items()))
is_tls13 = MODES[mode].startswith("TLS 1.3")

CLIENT_HELLO, NEW_SESSION_TICKET, HANDSHAKE, PRE_SHARED_KEY = 1, 4, 22, 41
NO_EXTENDED_MASTER_SECRET = 1
IGNORE_AND_RENEW, USE_AND_RENEW = 2, 4
TICKET_IS_GOOD = (5, 6)
LATENESS = 0.2
# wolfSSL is one library that turns a ticket down if the client gets its age wrong by some seconds.
AGE_TOLERANCE = 10

# pyOpenSSL lacks some of the calls that are needed here.
openssl = ctypes.CDLL("libssl.so.3")
Pointer, Size, Int = ctypes.c_void_p, ctypes.c_size_t, ctypes.c_int


def pointer(handle):
    return Pointer(int(ffi.cast("uintptr_t", handle)))


class Reader:
    def __init__(self, data):
        self.data = data

    def take(self, count):
        taken, self.data = self.data[:count], self.data[count:]
        return taken

    def number(self, size):
        return int.from_bytes(self.take(size), "big")

    def vector(self, size):
        return self.take(self.number(size))


issued = {}  # For each TLS 1.3 ticket: when it was issued, and the number that hides its age.
has_wrong_age = {}  # For each connection.


def note_ticket(message):
    message.take(4)
    age_add = message.number(4)
    message.vector(1)
    issued[message.vector(2)] = (time.monotonic(), age_add)


def offers_wrong_age(hello):
    hello.take(2 + 32)
    for size in (1, 2, 1):
        hello.vector(size)
    extensions = Reader(hello.vector(2))
    while extensions.data:
        kind, body = extensions.number(2), Reader(extensions.vector(2))
        if kind == PRE_SHARED_KEY:
            first = Reader(body.vector(2))
            when, age_add = issued[first.vector(2)]
            claimed = (first.number(4) - age_add) % 2**32 / 1000
            return abs(claimed - (time.monotonic() - when)) > AGE_TOLERANCE
    return False


@ctypes.CFUNCTYPE(None, Int, Int, Int, Pointer, Size, Pointer, Pointer)
def watch(_is_sent, _version, content_type, data, length, connection, _argument):
    if content_type != HANDSHAKE:
        return
    message = Reader(ctypes.string_at(data, length))
    kind, body = message.number(1), Reader(message.vector(3))
    if kind == NEW_SESSION_TICKET:
        note_ticket(body)
    elif kind == CLIENT_HELLO:
        has_wrong_age[connection] = offers_wrong_age(body)


@ctypes.CFUNCTYPE(Int, Pointer, Pointer, Pointer, Size, Int, Pointer)
def renew(_connection, _session, _key_name, _length, status, _argument):
    return USE_AND_RENEW if status in TICKET_IS_GOOD else IGNORE_AND_RENEW


def make_context():
    context = SSL.Context(SSL.TLS_METHOD)
    native = pointer(context._context)
    context.use_certificate_chain_file(pem)
    context.use_privatekey_file(pem)
    context.set_session_id(b"strict")
    version = SSL.TLS1_3_VERSION if is_tls13 else SSL.TLS1_2_VERSION
    context.set_min_proto_version(version)
    context.set_max_proto_version(version)
    if is_tls13:
        openssl.SSL_CTX_set_msg_callback(native, watch)
        openssl.SSL_CTX_set_num_tickets(native, Size({"tls13": 2, "late": 0, "never": 0}.get(mode, 1)))
    if mode in ("ids", "legacy"):
        context.set_options(SSL.OP_NO_TICKET)
    if mode == "legacy":
        context.set_options(NO_EXTENDED_MASTER_SECRET)
    if mode in ("tickets", "renewed"):
        context.set_session_cache_mode(SSL.SESS_CACHE_OFF)
    if mode == "renewed":
        openssl.SSL_CTX_set_session_ticket_cb(native, None, renew, None)
    if mode == "retry":
        context.set_tmp_ecdh(crypto.get_elliptic_curve("secp384r1"))
    if is_tls13:
        openssl.SSL_CTX_set_ciphersuites(native, b"TLS_AES_128_GCM_SHA256" if mode == "sha256" else b"TLS_AES_256_GCM_SHA384")
    if mode in ("single-use", "late"):
        # Where early data is allowed, OpenSSL guards against replays by forgetting a ticket once it is used.
        openssl.SSL_CTX_set_max_early_data(native, 1)
    return context


class Data(handlers.TLS_DTPHandler):
    def secure_connection(self, context):
        super().secure_connection(context)
        if mode == "one-ticket":
            openssl.SSL_set_num_tickets(pointer(self.socket._ssl), Size(0))

    def handle_ssl_established(self):
        if mode == "never":
            return
        if not lib.SSL_session_reused(self.socket._ssl):
            self.refuse("The data connection must resume the TLS session.")
        elif has_wrong_age.get(pointer(self.socket._ssl).value):
            self.refuse("The age of the ticket is wrong.")

    def refuse(self, reason):
        self._resp = (f"522 {reason}", logging.debug)
        self.close()


class Control(handlers.TLS_FTPHandler):
    def respond(self, reply, *arguments, **options):
        super().respond(reply, *arguments, **options)
        if mode == "late" and reply.startswith(("125", "150")) and self._prot:
            self.call_later(LATENESS, self.send_ticket)

    def send_ticket(self):
        if not self._closed:
            openssl.SSL_new_session_ticket(pointer(self.socket._ssl))
            self.socket.do_handshake()


logging.basicConfig(level=logging.ERROR)
Control.dtp_handler = Data
Control.certfile = pem
Control.ssl_context = make_context()
Control.auth_failed_timeout = 0
Control.authorizer = authorizers.DummyAuthorizer()
Control.authorizer.add_user("tester", "secret", folder, perm="elradfmwMT")
servers.FTPServer((address, int(port)), Control).serve_forever()

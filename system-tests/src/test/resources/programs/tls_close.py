"""Sends requests and a close_notify at once, and prints what comes back: PORT CA VERSION REQUESTS."""
import socket
import ssl
import sys

port, authority, version, requests = sys.argv[1:]
context = ssl.create_default_context(cafile=authority)
context.minimum_version = context.maximum_version = ssl.TLSVersion[version]
server = socket.create_connection(("127.0.0.1", int(port)), timeout=60)
incoming, outgoing = ssl.MemoryBIO(), ssl.MemoryBIO()
tls = context.wrap_bio(incoming, outgoing, server_hostname="127.0.0.1")


def complete(step):
    while True:
        try:
            return step()
        except ssl.SSLWantReadError:
            server.sendall(outgoing.read())
            received = server.recv(65536)
            if not received:
                sys.exit("closed without a close_notify")
            incoming.write(received)


complete(tls.do_handshake)
tls.write(requests.encode())
try:
    tls.unwrap()
except ssl.SSLWantReadError:
    pass
try:
    while reply := complete(tls.read):
        sys.stdout.write(reply.decode())
except ssl.SSLZeroReturnError:
    pass
print("close_notify")

"""Logs in by SCRAM-SHA-256 as RFC 5802 has it, and stores a value: PORT USER PASSWORD."""
import base64
import hashlib
import hmac
import socket
import sys

port, user, password = sys.argv[1:]
server = socket.create_connection(("127.0.0.1", int(port)), timeout=60).makefile("rw", newline="\r\n")


def ask(*lines):
    server.write("\n".join(lines) + "\n")
    server.flush()
    reply = server.readline().strip()
    return server.readline().strip() if reply.startswith("SASL_CONTINUE") else reply


def step(message, mechanism=""):
    return ask(f"sasl auth {mechanism}{len(message)}", message)


def sign(key, text):
    return hmac.digest(key, text.encode(), "sha256")


first = f"n={user},r=a-nonce"
challenge = step("n,," + first, "SCRAM-SHA-256 ")
fields = dict(field.split("=", 1) for field in challenge.split(","))
salted = hashlib.pbkdf2_hmac("sha256", password.encode(), base64.b64decode(fields["s"]), int(fields["i"]))
final = f"c=biws,r={fields['r']}"
transcript = ",".join((first, challenge, final))
key = sign(salted, "Client Key")
proof = bytes(a ^ b for a, b in zip(key, sign(hashlib.sha256(key).digest(), transcript)))
verdict = step(f"{final},p={base64.b64encode(proof).decode()}")
signature = base64.b64encode(sign(sign(salted, "Server Key"), transcript)).decode()
print(verdict == "v=" + signature, step(""), ask("set greeting 0 0 5", "hello"))

package dev.virga.protocol.binary;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.BinaryHeader;
import dev.virga.protocol.io.Output;

/**
 * What each reply repeats of its request, and so what writes one.
 *
 * @param code the opcode as it was sent
 */
record Tag(int code, int opaque) {

  Opcode opcode() {
    return Opcode.of(code);
  }

  /** The extras, the key and the value are to follow. */
  Output writeHeader(
      Output out, Status status, int extraBytes, int keyBytes, int valueBytes, long cas) {
    return out.bigEndian(BinaryHeader.startOfReply(code, keyBytes, extraBytes, status.code))
        .bigEndian(
            (long) (extraBytes + keyBytes + valueBytes) << Integer.SIZE
                | Integer.toUnsignedLong(opaque))
        .bigEndian(cas);
  }

  Output write(Output out, Status status, Slice text) {
    return writeHeader(out, status, 0, 0, text.length(), 0).put(text);
  }

  /** Of a read that is not quiet. */
  void writeMiss(Output out, Slice key) {
    if (opcode().givesKey) {
      writeHeader(out, Status.NOT_FOUND, 0, key.length(), 0, 0).put(key);
    } else {
      write(out, Status.NOT_FOUND, Status.NOT_FOUND.words);
    }
  }

  Slice reply(Status status) {
    return write(new Output(), status, status.words).written();
  }
}

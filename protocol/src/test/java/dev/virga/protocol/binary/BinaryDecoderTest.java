package dev.virga.protocol.binary;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.Test;

class BinaryDecoderTest {

  @Test
  void randomAndDamagedPacketsBreakNothing() {
    Random random = new Random(1);
    Set<String> kinds = new HashSet<>();
    for (int round = 0; round < 3000; round++) {
      ByteArrayOutputStream stream = new ByteArrayOutputStream();
      for (int left = 1 + random.nextInt(8); left > 0; left--) {
        stream.writeBytes(wellFormed(random));
      }
      byte[] bytes = stream.toByteArray();
      if (random.nextBoolean()) {
        bytes[random.nextInt(bytes.length)] = (byte) random.nextInt();
      }
      BinaryFuzzer.check(bytes)
          .forEach(request -> kinds.add(request.replaceAll("(?s)^Tag\\[.*?\\] |[\\[ ].*", "")));
    }

    assertThat(kinds).contains("Read", "Put", "Adjust", "Delete", "Flush", "Answer", "closed");
  }

  @Test
  void aBodyThatCannotBeHeldIsRefusedAtItsKey() {
    byte[] start = packet(0x01, 8, 1, 0);
    ByteBuffer.wrap(start).putInt(8, -1);

    assertThat(BinaryFuzzer.check(start)).singleElement().asString().contains("TOO_LARGE");
  }

  @Test
  void aKeyHasAtMost250Bytes() {
    assertThat(BinaryFuzzer.check(packet(0, 0, 250, 0)).get(0)).contains("Read");
    assertThat(BinaryFuzzer.check(packet(0, 0, 251, 0)).get(0)).startsWith("closed");
  }

  private static byte[] wellFormed(Random random) {
    int code = random.nextInt(0x26);
    Opcode.Kind kind = Opcode.of(code).kind;
    while (true) {
      int extras = List.of(0, 4, 8, 20).get(random.nextInt(4));
      int key = random.nextInt(3);
      int value = random.nextBoolean() ? 0 : random.nextInt(30);
      if (kind == Opcode.Kind.UNKNOWN || kind.takes(extras, key, value)) {
        return packet(code, extras, key, value);
      }
    }
  }

  private static byte[] packet(int opcode, int extras, int key, int value) {
    byte[] bytes = new byte[24 + extras + key + value];
    Arrays.fill(bytes, 24 + extras, bytes.length, (byte) '1');
    ByteBuffer header = ByteBuffer.wrap(bytes).put((byte) 0x80).put((byte) opcode);
    header.putChar((char) key).put((byte) extras).putInt(8, extras + key + value);
    return bytes;
  }
}

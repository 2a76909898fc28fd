package dev.virga.system.rig;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/** A request or reply in memcached's binary protocol. Strings have one byte in each character. */
public record Packet(
    int opcode, int status, int opaque, long cas, String extras, String key, String value) {

  public static final int GET = 0x00;
  public static final int SET = 0x01;
  public static final int INCREMENT = 0x05;
  public static final int NOOP = 0x0a;
  public static final int GETK = 0x0c;
  public static final int GETKQ = 0x0d;
  public static final int STAT = 0x10;
  public static final int SETQ = 0x11;

  private static final int END_MARK = 0x7e57;

  public static Packet of(int opcode, String extras, String key, String value) {
    return new Packet(opcode, 0, 0, 0, extras, key, value);
  }

  public static Packet get(int opcode, String key) {
    return of(opcode, "", key, "");
  }

  public static Packet set(int opcode, String key, String value) {
    return of(opcode, ints(0, 0), key, value);
  }

  public static String ints(int... numbers) {
    ByteBuffer bytes = ByteBuffer.allocate(Integer.BYTES * numbers.length);
    bytes.asIntBuffer().put(numbers);
    return new String(bytes.array(), ISO_8859_1);
  }

  /** Sends the requests at once, and reads all that they are answered with. */
  public static List<Packet> ask(Client client, List<Packet> requests) {
    StringBuilder bytes = new StringBuilder();
    requests.forEach(request -> bytes.append(request.bytes()));
    client.sendRaw(bytes + new Packet(NOOP, 0, END_MARK, 0, "", "", "").bytes());
    List<Packet> replies = new ArrayList<>();
    for (Packet reply = read(client); reply.opaque != END_MARK; reply = read(client)) {
      replies.add(reply);
    }
    return replies;
  }

  public static Packet read(Client client) {
    ByteBuffer header = ByteBuffer.wrap(client.read(24).getBytes(ISO_8859_1));
    assertThat(header.get(0)).isEqualTo((byte) 0x81);
    String extras = client.read(header.get(4));
    String key = client.read(header.getChar(2));
    String value = client.read(header.getInt(8) - extras.length() - key.length());
    return new Packet(
        header.get(1) & 0xFF,
        header.getChar(6),
        header.getInt(12),
        header.getLong(16),
        extras,
        key,
        value);
  }

  /** Of a request that has one reply. */
  public Packet askedOf(Client client) {
    List<Packet> replies = ask(client, List.of(this));
    assertThat(replies).hasSize(1);
    return replies.get(0);
  }

  public Packet withCas(long other) {
    return new Packet(opcode, status, opaque, other, extras, key, value);
  }

  public String bytes() {
    ByteBuffer header = ByteBuffer.allocate(24).put((byte) 0x80).put((byte) opcode);
    header.putChar((char) key.length()).put((byte) extras.length()).position(8);
    header.putInt(extras.length() + key.length() + value.length()).putInt(opaque).putLong(cas);
    return new String(header.array(), ISO_8859_1) + extras + key + value;
  }
}

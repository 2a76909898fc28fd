package dev.virga.protocol.io;

/** Reads the line that begins a RESP value, where that announces a size below 1000, as most do. */
public final class ShortHeads {
  private static final int LONGEST = "$999\r\n".length();

  private ShortHeads() {}

  /** -1 for any other line, and near the limit. It does not look at the type. */
  public static int sizeAt(byte[] array, int at, int limit) {
    if (limit - at < LONGEST || !isDigit(array[at + 1])) {
      return -1;
    }
    int size = array[at + 1] - '0';
    int end = at + 2;
    for (; size != 0 && end < at + 4 && isDigit(array[end]); end++) {
      size = 10 * size + array[end] - '0';
    }
    return array[end] == '\r' && array[end + 1] == '\n' ? size : -1;
  }

  /** Where such a line ends. */
  public static int endOf(int at, int size) {
    return at + (size < 10 ? 4 : size < 100 ? 5 : LONGEST);
  }

  public static boolean isLineEnd(byte[] array, int at, int limit) {
    return at + 2 <= limit && array[at] == '\r' && array[at + 1] == '\n';
  }

  private static boolean isDigit(byte b) {
    return b >= '0' && b <= '9';
  }
}

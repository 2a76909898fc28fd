package dev.virga.engine.api;

/** How a mask is combined with the bytes of an eflag. */
public enum BitwiseOp {
  AND,
  OR,
  XOR;

  public byte apply(byte left, byte right) {
    return (byte)
        switch (this) {
          case AND -> left & right;
          case OR -> left | right;
          case XOR -> left ^ right;
        };
  }
}

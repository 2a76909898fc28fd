/** Bytes in and out, and the words and numbers among them, for any protocol. Internal to Virga. */
@NullMarked
package dev.virga.protocol.io;

import org.jspecify.annotations.NullMarked;

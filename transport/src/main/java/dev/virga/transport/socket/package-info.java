/** Internal. Event loops, and the buffers between a socket and a codec. */
@NullMarked
package dev.virga.transport.socket;

import org.jspecify.annotations.NullMarked;

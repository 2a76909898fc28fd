/** Internal. Moves items, and pending flushes, to the next owner of their keys. */
@NullMarked
package dev.virga.node.handover;

import org.jspecify.annotations.NullMarked;

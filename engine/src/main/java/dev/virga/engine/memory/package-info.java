/** Internal. Off-heap memory, in blocks. */
@NullMarked
package dev.virga.engine.memory;

import org.jspecify.annotations.NullMarked;

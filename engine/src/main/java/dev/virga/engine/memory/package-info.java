/** Off-heap memory in blocks. Internal to the engine: public only for its other packages. */
@NullMarked
package dev.virga.engine.memory;

import org.jspecify.annotations.NullMarked;

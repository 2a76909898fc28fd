/** Internal. What can be done to a value or to one of the four collections. */
@NullMarked
package dev.virga.engine.operation;

import org.jspecify.annotations.NullMarked;

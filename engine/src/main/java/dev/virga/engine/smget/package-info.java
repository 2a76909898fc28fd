/** Internal. Merges the elements of many b+trees. */
@NullMarked
package dev.virga.engine.smget;

import org.jspecify.annotations.NullMarked;

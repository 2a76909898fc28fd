/** Internal. Which node owns which keys. */
@NullMarked
package dev.virga.cluster.ring;

import org.jspecify.annotations.NullMarked;

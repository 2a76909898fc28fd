/** Internal. The {@code virga} command. */
@NullMarked
package dev.virga.dist;

import org.jspecify.annotations.NullMarked;

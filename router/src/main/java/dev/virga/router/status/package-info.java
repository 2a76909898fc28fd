/** Internal. What a router tells of itself and its cluster. */
@NullMarked
package dev.virga.router.status;

import org.jspecify.annotations.NullMarked;

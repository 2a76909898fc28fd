/** Internal. Takes clients' requests, and picks the way of each. */
@NullMarked
package dev.virga.router.execute;

import org.jspecify.annotations.NullMarked;

/** Internal. Admits clients' requests, and runs them on the store. */
@NullMarked
package dev.virga.node.execute;

import org.jspecify.annotations.NullMarked;

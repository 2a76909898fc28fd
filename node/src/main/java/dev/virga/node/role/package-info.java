/** Internal. A node's part in a cluster. */
@NullMarked
package dev.virga.node.role;

import org.jspecify.annotations.NullMarked;

/** Internal. What a node counts, under the names that ARCUS and Redis give it. */
@NullMarked
package dev.virga.node.stats;

import org.jspecify.annotations.NullMarked;

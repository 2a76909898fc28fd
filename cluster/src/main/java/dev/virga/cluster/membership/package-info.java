/** Internal. How nodes and routers join, follow the ring, and leave. */
@NullMarked
package dev.virga.cluster.membership;

import org.jspecify.annotations.NullMarked;

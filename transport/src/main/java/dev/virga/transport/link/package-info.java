/** Internal. Connections to a node, from a router, a peer or a tool. */
@NullMarked
package dev.virga.transport.link;

import org.jspecify.annotations.NullMarked;

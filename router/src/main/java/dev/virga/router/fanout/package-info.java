/** Internal. Sends a request's parts to their nodes, and puts the replies together in order. */
@NullMarked
package dev.virga.router.fanout;

import org.jspecify.annotations.NullMarked;

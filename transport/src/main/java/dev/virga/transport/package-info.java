/** How a server is to listen, and why it could not. */
@NullMarked
package dev.virga.transport;

import org.jspecify.annotations.NullMarked;

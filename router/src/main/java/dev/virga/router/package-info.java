/** Starts and stops a router, and wires its parts together. */
@NullMarked
package dev.virga.router;

import org.jspecify.annotations.NullMarked;

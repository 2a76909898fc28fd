/** Starts and stops a node, and wires its parts together. */
@NullMarked
package dev.virga.node;

import org.jspecify.annotations.NullMarked;

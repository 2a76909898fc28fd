/** Internal. Accepts clients, and gives each its share of time and memory. */
@NullMarked
package dev.virga.transport.serve;

import org.jspecify.annotations.NullMarked;

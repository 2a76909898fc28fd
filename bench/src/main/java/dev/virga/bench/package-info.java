/** Internal. {@code virga bench}: puts a load on a server, checks the replies, and times them. */
@NullMarked
package dev.virga.bench;

import org.jspecify.annotations.NullMarked;

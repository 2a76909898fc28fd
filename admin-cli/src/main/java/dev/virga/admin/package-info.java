/** Internal. {@code virga admin}: what an operator can see of a cluster, and do to it. */
@NullMarked
package dev.virga.admin;

import org.jspecify.annotations.NullMarked;

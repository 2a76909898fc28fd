/** Internal. The metrics that every server has, and the means to add more. */
@NullMarked
package dev.virga.transport.metrics;

import org.jspecify.annotations.NullMarked;

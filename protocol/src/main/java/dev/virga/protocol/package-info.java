/** The list of protocols. Internal to Virga. */
@NullMarked
package dev.virga.protocol;

import org.jspecify.annotations.NullMarked;

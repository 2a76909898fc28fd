/** Redis's protocol, and its string commands. Internal to Virga. */
@NullMarked
package dev.virga.protocol.resp;

import org.jspecify.annotations.NullMarked;

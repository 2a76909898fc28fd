/** What clients can ask, apart from how a protocol spells it. Internal to Virga. */
@NullMarked
package dev.virga.protocol.command;

import org.jspecify.annotations.NullMarked;

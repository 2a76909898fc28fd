package dev.virga.protocol.text.request;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.command.Command;
import org.jspecify.annotations.Nullable;

/**
 * A request that the decoder has answered by itself.
 *
 * @param ofLine whether the fault is in the command line, rather than in its data block
 * @param staleKey of a {@code set} that was refused: its old value must not be read any more
 */
public record Rejection(Slice reply, boolean ofLine, @Nullable Slice staleKey)
    implements Command.Local {}

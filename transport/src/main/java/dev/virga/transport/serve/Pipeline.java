package dev.virga.transport.serve;

import dev.virga.protocol.codec.Codec;
import dev.virga.protocol.command.Request;

/** The two halves that serve one protocol on one connection. */
public record Pipeline<R extends Request>(Codec<R> codec, CommandExecutor<R> executor) {}

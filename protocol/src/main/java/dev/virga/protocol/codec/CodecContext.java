package dev.virga.protocol.codec;

import dev.virga.engine.api.ReplyRoom;
import dev.virga.engine.api.SizeLimits;
import dev.virga.protocol.command.Operation;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * What a server gives each codec.
 *
 * @param onError hears of each request whose reply is an error, even one that is not sent
 * @param onMisdatedWrite hears of each whose lifetime is so long that it reads as a past date
 * @param isLink whether the client is a router, which needs a reply to every request
 * @param info the server's own sections of Redis's INFO, after its {@code # Server} fields
 */
public record CodecContext(
    Supplier<SizeLimits> limits,
    ReplyRoom room,
    Authenticator authenticator,
    Consumer<Operation> onError,
    Runnable onMisdatedWrite,
    BooleanSupplier isLink,
    Supplier<String> info) {}

package dev.virga.transport.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.virga.transport.StartupException;
import dev.virga.transport.socket.Sockets;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.FullHttpRequest;
import io.netty.handler.codec.http.FullHttpResponse;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpObjectAggregator;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http.QueryStringDecoder;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * A small, read-only HTTP server on a thread of its own, so that a scrape never holds up a request
 * for an item. A connection gets one answer, and ten seconds to take it.
 */
@SuppressWarnings("FutureReturnValueIgnored") // A client that has gone needs no more.
public final class HttpPort implements AutoCloseable {
  /** Gives the page of metrics. */
  public interface Scrapable {
    String scrape(boolean withDeprecated);
  }

  private static final int MAX_CONNECTIONS = 64;
  private static final int MAX_BODY_BYTES = 1024;
  private static final long CONNECTION_SECONDS = 10;

  /** Pages may load nothing from elsewhere, and run no script that is not a file of ours. */
  private static final String POLICY = "default-src 'self'; img-src data:; frame-ancestors 'none'";

  private final Map<String, Function<FullHttpRequest, CompletableFuture<HttpResponse>>> routes =
      new ConcurrentHashMap<>();
  private final AtomicInteger connections = new AtomicInteger();
  private final Sockets sockets = Sockets.open(1, "virga-http");
  private final EventLoopGroup group = sockets.group();
  private final Channel serverChannel;

  /** Binds the port, or throws a {@link StartupException}. Clients wait until {@link #accept}. */
  public HttpPort(InetSocketAddress address) {
    ByteBufAllocator allocator = Sockets.newAllocator(1);
    ChannelFuture bound =
        new ServerBootstrap()
            .group(group)
            .channel(sockets.serverChannel())
            .option(ChannelOption.SO_REUSEADDR, true)
            .option(ChannelOption.AUTO_READ, false)
            .childOption(ChannelOption.ALLOCATOR, allocator)
            .childHandler(
                new ChannelInitializer<>() {
                  @Override
                  protected void initChannel(Channel channel) {
                    admit(channel);
                  }
                })
            .bind(address)
            .awaitUninterruptibly();
    serverChannel = bound.channel();
    if (!bound.isSuccess()) {
      close();
      throw StartupException.cannotListen(address, "--http-port", bound.cause());
    }
  }

  public void route(String path, Supplier<HttpResponse> answer) {
    routeLater(path, () -> CompletableFuture.completedFuture(answer.get()));
  }

  public void routeLater(String path, Supplier<CompletableFuture<HttpResponse>> answer) {
    routes.put(path, request -> answer.get());
  }

  /** Adds what every server has, and starts to serve. */
  public void accept(Scrapable metrics, BooleanSupplier ready) {
    routes.put(
        "/metrics",
        request ->
            CompletableFuture.completedFuture(
                new HttpResponse(
                    200,
                    "text/plain; version=0.0.4; charset=utf-8",
                    metrics.scrape(!declinesDeprecated(request)))));
    route("/healthz", () -> HttpResponse.text(200, "ok"));
    route(
        "/readyz",
        () ->
            ready.getAsBoolean()
                ? HttpResponse.text(200, "ready")
                : HttpResponse.text(503, "not ready"));
    serverChannel.config().setAutoRead(true);
  }

  public InetSocketAddress address() {
    return (InetSocketAddress) serverChannel.localAddress();
  }

  @Override
  public void close() {
    group.shutdownGracefully(0, 2, TimeUnit.SECONDS).awaitUninterruptibly();
  }

  private void admit(Channel channel) {
    ScheduledFuture<?> deadline =
        channel.eventLoop().schedule(() -> channel.close(), CONNECTION_SECONDS, TimeUnit.SECONDS);
    channel
        .closeFuture()
        .addListener(
            closed -> {
              connections.decrementAndGet();
              deadline.cancel(false);
            });
    if (connections.incrementAndGet() > MAX_CONNECTIONS) {
      channel.close();
    } else {
      channel
          .pipeline()
          .addLast(new HttpServerCodec(), new HttpObjectAggregator(MAX_BODY_BYTES), new Answerer());
    }
  }

  private CompletableFuture<HttpResponse> answer(FullHttpRequest request) {
    Function<FullHttpRequest, CompletableFuture<HttpResponse>> route =
        routes.get(new QueryStringDecoder(request.uri()).rawPath());
    if (!request.decoderResult().isSuccess()) {
      return CompletableFuture.completedFuture(HttpResponse.text(400, "bad request"));
    }
    if (!request.method().equals(HttpMethod.GET) && !request.method().equals(HttpMethod.HEAD)) {
      return CompletableFuture.completedFuture(HttpResponse.text(405, "this port is read-only"));
    }
    return route == null
        ? CompletableFuture.completedFuture(
            HttpResponse.text(404, "try one of " + new TreeSet<>(routes.keySet())))
        : route.apply(request);
  }

  private static boolean declinesDeprecated(FullHttpRequest request) {
    return List.of(new QueryStringDecoder(request.uri()).rawQuery().split("&"))
        .contains("deprecated=false");
  }

  private static FullHttpResponse encode(HttpResponse answer) {
    ByteBuf body = Unpooled.wrappedBuffer(answer.body().getBytes(UTF_8));
    FullHttpResponse response =
        new DefaultFullHttpResponse(
            HttpVersion.HTTP_1_1, HttpResponseStatus.valueOf(answer.status()), body);
    response
        .headers()
        .set(HttpHeaderNames.CONTENT_TYPE, answer.contentType())
        .setInt(HttpHeaderNames.CONTENT_LENGTH, body.readableBytes())
        .set(HttpHeaderNames.CONNECTION, "close")
        .set(HttpHeaderNames.CACHE_CONTROL, "no-store")
        .set(HttpHeaderNames.CONTENT_SECURITY_POLICY, POLICY)
        .set("x-content-type-options", "nosniff");
    return response;
  }

  private final class Answerer extends SimpleChannelInboundHandler<FullHttpRequest> {
    private boolean answered;

    @Override
    protected void channelRead0(ChannelHandlerContext context, FullHttpRequest request) {
      if (!answered) {
        answered = true;
        answer(request)
            .exceptionally(failure -> HttpResponse.text(500, "internal error"))
            .thenAccept(
                response ->
                    context
                        .writeAndFlush(encode(response))
                        .addListener(ChannelFutureListener.CLOSE));
      }
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
      context.close();
    }
  }
}

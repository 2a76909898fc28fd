package dev.virga.router.fanout;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.resp.RespWriter;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.protocol.text.reply.ReplyShape;
import dev.virga.router.backend.Backend;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;

/** A request that every node must answer. If one does not, that is the reply. */
public class Broadcast extends Exchange {
  /** In keys of the client's window. A full window of flushes could outlast a link's timeout. */
  private static final int WEIGHT = 32;

  final List<Backend> nodes;

  private final List<Part> parts = new ArrayList<>();
  private final List<Question> questions;
  private final Function<List<List<Slice>>, Slice> combine;
  private final Consumer<Slice> deliver;

  /**
   * A line to send to each node.
   *
   * @param required whether an error in reply fails the whole request
   */
  public record Question(String line, ReplyShape shape, boolean required) {
    public Question(String line, ReplyShape shape) {
      this(line, shape, true);
    }

    /** One whose reply need not come. */
    public static Question inResp(String word) {
      return new Question(
          RespWriter.request(List.of(Slice.of(word))).toString().stripTrailing(),
          ReplyShape.RESP,
          false);
    }
  }

  /** {@code combine} gets, for each question, the replies of all nodes. */
  public Broadcast(
      ReplyQueue queue,
      List<Question> questions,
      Function<List<List<Slice>>, Slice> combine,
      Consumer<Slice> deliver) {
    super(queue, WEIGHT, 0);
    this.nodes = queue.backends.nodes();
    this.questions = new ArrayList<>(questions);
    this.combine = combine;
    this.deliver = deliver;
  }

  @Override
  void send() {
    questions.forEach(this::askAll);
  }

  /** Adds a question, from {@link #followUp}. */
  final void askAlso(Question question) {
    questions.add(question);
    askAll(question);
  }

  final int questionCount() {
    return questions.size();
  }

  final List<Slice> repliesTo(int question) {
    return parts.subList(question * nodes.size(), (question + 1) * nodes.size()).stream()
        .map(Part::reply)
        .toList();
  }

  @Override
  void writeReply(Output out) {
    List<List<Slice>> replies =
        IntStream.range(0, questions.size()).mapToObj(this::repliesTo).toList();
    deliver.accept(
        IntStream.range(0, questions.size())
            .filter(question -> questions.get(question).required())
            .mapToObj(replies::get)
            .flatMap(List::stream)
            .filter(Replies::isError)
            .findFirst()
            .orElseGet(() -> combine.apply(replies)));
  }

  private void askAll(Question question) {
    for (Backend node : nodes) {
      Part part = new Part(node, question.shape());
      parts.add(part);
      ask(part).line(question.line());
    }
  }
}

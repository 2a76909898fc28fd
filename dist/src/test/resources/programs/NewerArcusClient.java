import java.net.InetSocketAddress;
import java.util.List;
import net.spy.memcached.ArcusClient;
import net.spy.memcached.ConnectionFactoryBuilder;
import net.spy.memcached.auth.AuthDescriptor;

/** Logs in with the official client: PORT USER PASSWORD. Run by LoginIT. */
public class NewerArcusClient {
  public static void main(String[] arguments) throws Exception {
    ConnectionFactoryBuilder settings = new ConnectionFactoryBuilder().setOpTimeout(30_000);
    settings.setAuthDescriptor(AuthDescriptor.scramSha256(arguments[1], arguments[2]));
    InetSocketAddress server = new InetSocketAddress("127.0.0.1", Integer.parseInt(arguments[0]));
    ArcusClient client = new ArcusClient(settings.build(), List.of(server));
    System.out.println("stored " + client.set("greeting", 0, "hello").get());
    System.out.println("read " + client.get("greeting"));
    System.exit(0);
  }
}

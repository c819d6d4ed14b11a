using System.Text;
using Conformance.Harness.Tcp.Probe;
using Conformance.Stack.Sockets;

namespace Conformance.Harness.Tcp.Own;

/// <summary>The smallest programs that a stack can have on top of it. Each serves one connection.</summary>
internal static class SimpleServices
{
    /// <summary>The length of the one page that <see cref="AnswerAsync"/> has, without its head.</summary>
    public const int PageLength = 6000;

    // Small, so that what these programs hold does not blur what the stack holds.
    private const int Block = 512;

    /// <summary>Accepts connections for ever, and closes each when its program is done with it.</summary>
    public static async Task ServeAsync(IListener listener, Func<Connection, Task> program)
    {
        async Task RunAsync(Connection connection)
        {
            try
            {
                await using (connection)
                    await program(connection);
            }
            catch (IOException)
            {
                // The client has reset the connection.
            }
        }

        using (listener)
        {
            while (true)
                _ = RunAsync(await listener.AcceptAsync(CancellationToken.None));
        }
    }

    public static async Task GreetAsync(Connection connection)
    {
        await connection.WriteAsync(Octets.Text(1, 20));
        await DiscardAsync(connection);
    }

    public static Task DiscardAsync(Connection connection) => connection.CopyToAsync(Stream.Null, Block);

    public static async Task EchoAsync(Connection connection)
    {
        var buffer = new byte[Block];
        while (await connection.ReadAsync(buffer) is > 0 and var count)
            await connection.WriteAsync(buffer.AsMemory(0, count));
    }

    /// <summary>Sends until its input ends.</summary>
    public static async Task GenerateAsync(Connection connection)
    {
        var reading = DiscardAsync(connection);
        for (var position = 1L; !reading.IsCompleted; position += 4 * Block)
            await connection.WriteAsync(Octets.Text(position, 4 * Block));
        await reading;
    }

    /// <summary>Answers a request of HTTP/1.0, whatever it asks for.</summary>
    public static async Task AnswerAsync(Connection connection)
    {
        var request = new List<byte>();
        var buffer = new byte[Block];
        while (!request.TakeLast(4).SequenceEqual("\r\n\r\n"u8.ToArray()))
        {
            if (await connection.ReadAsync(buffer) is not (> 0 and var count))
                return;
            request.AddRange(buffer.AsSpan(0, count));
        }

        var head = Encoding.ASCII.GetBytes($"HTTP/1.0 200 OK\r\nContent-Length: {PageLength}\r\n\r\n");
        await connection.WriteAsync((byte[])[.. head, .. Octets.Text(1, PageLength)]);
    }
}

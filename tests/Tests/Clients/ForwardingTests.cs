using System.Net;
using System.Net.Sockets;
using Conformance.Drivers.Native;
using Conformance.Stack.Sockets;

namespace Conformance.Tests.Clients;

/// <summary>A download that the kernel passes from the socket to the output.</summary>
[Platform("Linux")]
internal sealed class ForwardingTests
{
    private static readonly byte[] Content = Bytes.Random(3_000_001);

    [Test]
    public async Task EveryByteArrivesWhetherOrNotTheOutputAllowsSplicing([Values] bool allows)
    {
        using var directory = new TemporaryDirectory();
        using var file = File.OpenHandle(directory["file"], FileMode.Create, FileAccess.Write);
        using var output = new Output(allows ? (int)file.DangerousGetHandle() : -1);
        using var pair = await Pair.ConnectAsync();
        var sending = pair.SendAndCloseAsync(Content);

        var parts = 0;
        while (await ForwardAsync(pair.Client, output) > 0)
            parts++;
        await pair.Client.CopyToAsync(output);
        await sending;

        var spliced = await File.ReadAllBytesAsync(directory["file"]);
        Assert.That(parts, allows ? Is.GreaterThan(1) : Is.EqualTo(1));
        Assert.That(spliced, Has.Length.EqualTo(allows ? Content.Length : 0));
        Assert.That(Content.AsSpan().SequenceEqual([.. spliced, .. output.ToArray()]));
    }

    [Test]
    public async Task AResetIsNotTakenForTheEnd()
    {
        using var output = new Output(-1);
        using var pair = await Pair.ConnectAsync();
        await pair.Server.WriteAsync(Content.AsMemory(0, 1000));
        _ = await pair.Client.ReadAsync(Memory<byte>.Empty);
        pair.Server.Abort();

        var error = Assert.ThrowsAsync<NetworkException>(async () =>
        {
            pair.Client.TryForward(output);
            pair.Client.TryForward(output);
            await pair.Client.CopyToAsync(output);
        });

        Assert.That(error?.Error, Is.EqualTo(SocketError.ConnectionReset));
    }

    private static async Task<int> ForwardAsync(Connection connection, Stream output)
    {
        // An empty read waits for data, however slow the machine is.
        _ = await connection.ReadAsync(Memory<byte>.Empty);
        return connection.TryForward(output);
    }

    /// <summary>What is spliced goes to the descriptor, and what is written stays in memory.</summary>
    private sealed class Output(int descriptor) : MemoryStream, IDescriptorStream
    {
        public int Descriptor => descriptor;
    }

    private sealed record Pair(Connection Client, Connection Server) : IDisposable
    {
        public static async Task<Pair> ConnectAsync()
        {
            var network = new NativeNetwork { MayBlock = TimeSpan.FromMilliseconds(5) };
            using var listener = network.Listen(new IPEndPoint(IPAddress.Loopback, 0));
            var client = await network.ConnectAsync(listener.LocalEndPoint, null, default);
            return new Pair(client, await listener.AcceptAsync(default));
        }

        public async Task SendAndCloseAsync(byte[] bytes)
        {
            await Server.WriteAsync(bytes);
            Server.ShutdownSend();
        }

        public void Dispose()
        {
            Client.Dispose();
            Server.Dispose();
        }
    }
}

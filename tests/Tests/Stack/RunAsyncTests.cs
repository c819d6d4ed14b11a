using System.IO.Pipelines;
using System.Net;
using System.Net.Sockets;
using Conformance.Apps.Ftp.Server;
using Conformance.Apps.FtpIo;
using Conformance.Drivers.Links;
using Conformance.Stack.Files;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;

namespace Conformance.Tests.Stack;

/// <summary>Ordinary .NET code on the simulated network. The tests with Kestrel are in samples/Web.Tests.</summary>
internal sealed class RunAsyncTests
{
    private static readonly byte[] Data = [.. Enumerable.Range(0, 300_000).Select(number => (byte)(number % 251))];

    [Test]
    public async Task HttpClientFindsAHostByItsName([Range(1, 3)] int seed)
    {
        var (network, client, server) = NewNetwork(loss: 0.1, seed);
        await RunAsync(network, async () =>
        {
            using var listener = server.Listen(80);
            using var http = new HttpClient(client.CreateHttpHandler());
            var fetching = http.GetStringAsync(new Uri("http://SERVER.test/"));
            await using var stream = await listener.AcceptAsync();
            using var reader = new StreamReader(stream);

            Assert.That(await reader.ReadLineAsync(), Is.EqualTo("GET / HTTP/1.1"));
            await stream.WriteAsync("HTTP/1.1 200 OK\r\nContent-Length: 5\r\n\r\nHello"u8.ToArray());
            Assert.That(await fetching, Is.EqualTo("Hello"));
        });
    }

    [Test]
    public async Task BlockingCallsAndPipesWorkOnAnyThread()
    {
        var (network, client, server) = NewNetwork(loss: 0.1);
        await RunAsync(network, async () =>
        {
            var (near, far) = await JoinAsync(client, server);
            var writing = Task.Run(() =>
            {
                near.Write(Data, 0, Data.Length);
                near.ShutdownSend();
            });
            var pipe = new Pipe(new PipeOptions(pauseWriterThreshold: 0));
            await Task.Run(() => far.CopyTo(pipe.Writer.AsStream()));
            await writing;
            await far.WriteAsync("still open"u8.ToArray());

            Assert.That(System.Buffers.BuffersExtensions.ToArray((await pipe.Reader.ReadAsync()).Buffer), Is.EqualTo(Data));
            Assert.That(await Task.Run(near.ReadByte), Is.EqualTo('s'));
        });
    }

    [Test]
    public async Task SeveralTasksMayAcceptAndWriteAtOnce()
    {
        var (network, client, server) = NewNetwork();
        await RunAsync(network, async () =>
        {
            using var listener = server.Listen(80);
            Task<Stream>[] accepting = [listener.AcceptAsync(), Task.Run(() => listener.AcceptAsync())];
            var near = await client.ConnectAsync(listener.EndPoint);
            var far = await await Task.WhenAny(accepting);
            var writing = Task.WhenAll(Enumerable.Range(0, 4).Select(_ => Task.Run(() => near.WriteAsync(Data).AsTask())));
            var received = new byte[4 * Data.Length];
            await far.ReadExactlyAsync(received);
            await writing;

            Assert.That(received.Chunk(Data.Length).All(part => part.SequenceEqual(Data)), Is.True);
        });
    }

    [Test]
    public async Task TheClockDoesNotSkipToATimeoutWhileCodeIsBusyOrAHostIsCutOff()
    {
        var (network, client, server) = NewNetwork();
        await RunAsync(network, async () =>
        {
            var (near, far) = await JoinAsync(client, server);
            using var timeout = new CancellationTokenSource(TimeSpan.FromMinutes(5), network.Clock);
            network.Partition(client, server);
            await near.WriteAsync(Data.AsMemory(0, 10));
            var reading = far.ReadAsync(new byte[10], timeout.Token).AsTask();
            await Task.Delay(300);
            Assert.That(reading.IsCompleted, Is.False);

            network.Heal();
            Assert.That(await reading, Is.EqualTo(10));
            reading = far.ReadAsync(new byte[10], timeout.Token).AsTask();
            await network.DelayAsync(TimeSpan.FromHours(1));
            Assert.That(await FailureAsync(() => reading), Is.InstanceOf<OperationCanceledException>());
        });
    }

    [Test]
    public async Task FailuresAreThoseOfRealSockets()
    {
        var (network, client, server) = NewNetwork();
        await RunAsync(network, async () =>
        {
            using var listener = server.Listen(81);
            var (near, far) = await JoinAsync(client, server);
            near.Reset();

            Assert.That(await CodeAsync(() => client.ConnectAsync("server.test", 1)), Is.EqualTo(SocketError.ConnectionRefused));
            Assert.That(await CodeAsync(() => client.ConnectAsync("nobody.test", 1)), Is.EqualTo(SocketError.HostNotFound));
            Assert.That(await CodeAsync(() => Task.FromResult(server.Listen(81))), Is.EqualTo(SocketError.AddressAlreadyInUse));
            var reset = await FailureAsync(() => far.ReadAsync(new byte[1]).AsTask());
            Assert.That(reset, Is.TypeOf<IOException>());
            Assert.That(reset.InnerException, Has.Property("SocketErrorCode").EqualTo(SocketError.ConnectionReset));
            await far.DisposeAsync();
            Assert.That(await FailureAsync(() => far.WriteAsync(Data).AsTask()), Is.TypeOf<ObjectDisposedException>());
        });
    }

    [Test]
    public async Task AHostCrashesInSilenceAndResetsItsOldConnectionsWhenItIsBack()
    {
        var (network, client, server) = NewNetwork();
        await RunAsync(network, async () =>
        {
            var (near, far) = await JoinAsync(client, server);
            var reading = near.ReadAsync(new byte[1]).AsTask();
            server.Crash();
            await near.WriteAsync(Data.AsMemory(0, 1));
            await network.DelayAsync(TimeSpan.FromSeconds(5));

            Assert.That(reading.IsCompleted, Is.False);
            Assert.That(await FailureAsync(() => far.ReadAsync(new byte[1]).AsTask()), Is.TypeOf<IOException>());
            Assert.That(await CodeAsync(() => Task.FromResult(server.Listen(80))), Is.EqualTo(SocketError.NetworkDown));
            server.Restart();
            var reset = await FailureAsync(() => reading);
            Assert.That(reset.InnerException, Has.Property("SocketErrorCode").EqualTo(SocketError.ConnectionReset));
            Assert.That((await JoinAsync(client, server)).Far.RemoteEndPoint.Address, Is.EqualTo(client.Address));
        });
    }

    [Test]
    public void AFaultCanBeOneWay()
    {
        var (network, client, server) = NewNetwork();
        network.Run(async () =>
        {
            using var near = client.BindUdp(0);
            using var far = server.BindUdp(53);
            near.Send("1"u8.ToArray(), far.EndPoint);
            await far.ReceiveAsync();
            network.SetFaults(client, server, new LinkFaults { Loss = 1 });
            near.Send("2"u8.ToArray(), far.EndPoint);
            far.Send("3"u8.ToArray(), near.EndPoint);
            Assert.That((await near.ReceiveAsync()).Buffer, Is.EqualTo("3"u8.ToArray()));

            network.SetFaults(client, server, null);
            near.Send("4"u8.ToArray(), far.EndPoint);
            Assert.That((await far.ReceiveAsync()).Buffer, Is.EqualTo("4"u8.ToArray()));
            near.Send("5"u8.ToArray(), new IPEndPoint(server.Address, 54));
            Assert.That(await CodeAsync(() => near.ReceiveAsync()), Is.EqualTo(SocketError.ConnectionRefused));
        });
    }

    [Test]
    public void ASlowLinkTakesItsTime()
    {
        var (network, client, server) = NewNetwork();
        network.SetFaults(client, server, new LinkFaults { BitsPerSecond = 1_000_000 });
        network.Run(async () =>
        {
            var (near, far) = await JoinAsync(client, server);
            await Task.WhenAll(near.WriteAsync(Data).AsTask(), far.ReadExactlyAsync(new byte[Data.Length]).AsTask());
        });

        Assert.That(network.Elapsed.TotalSeconds, Is.InRange(2.4, 2.8));
    }

    [Test]
    public void ASmallStackHoldsLittle()
    {
        var (network, client, _) = NewNetwork();
        var limits = StackLimits.Ktcp with { MaxSegment = 256, SendBuffer = 512, ReceiveBuffer = 1000, MaxConnections = 2 };
        var small = network.AddHost("10.0.2.16", limits: limits);
        network.Run(async () =>
        {
            var (near, far) = await JoinAsync(client, small);
            await near.WriteAsync(Data.AsMemory(0, 50_000));
            await network.DelayAsync(TimeSpan.FromSeconds(1));

            Assert.That(await far.ReadAsync(new byte[50_000]), Is.InRange(1, limits.ReceiveBuffer));
        });
        Assert.That(() => new StackLimits { MaxSegment = 9000 }, Throws.TypeOf<ArgumentOutOfRangeException>());
    }

    [Test]
    public async Task HundredsOfConnectionsMayWaitForASlowServer()
    {
        var (network, client, server) = NewNetwork();
        network.Faults = new LinkFaults { Delay = TimeSpan.FromMilliseconds(20) };
        await RunAsync(network, async () =>
        {
            using var listener = server.Listen(80);
            var streams = await Task.WhenAll(Enumerable.Range(0, 500).Select(_ => client.ConnectAsync(listener.EndPoint)));
            foreach (var _ in streams)
                await (await listener.AcceptAsync()).WriteAsync(Data.AsMemory(7, 1));

            Assert.That(streams.Select(stream => stream.ReadByte()), Is.All.EqualTo(7));
        });
    }

    [Test]
    public async Task FtpLibraryMovesAFileOnASimulatedHost([Values] bool isShared)
    {
        var (network, client, server) = NewNetwork(loss: 0.1);
        async Task MainAsync()
        {
            using var listener = server.Sockets.Listen(new IPEndPoint(IPAddress.Any, 21));
            var host = new Host(server.Sockets, new MemoryFileSystem(network.Clock), network.Clock);
            _ = new FtpServer(host, new FtpServerOptions()).ServeAsync(listener, CancellationToken.None);
            var library = new FtpLibrary(client);
            await using (var upload = await library.PutUrlAsync("ftp://tester:secret@server.test/file"))
                await upload.WriteAsync(Data.AsMemory(0, 20_000));
            await using var download = await library.GetUrlAsync("ftp://tester:secret@server.test/file");
            var received = new byte[30_000];

            var count = await download.ReadAtLeastAsync(received, received.Length, throwOnEndOfStream: false);
            Assert.That(received[..count], Is.EqualTo(Data[..20_000]));
        }

        await (isShared ? RunAsync(network, MainAsync) : Task.Run(() => network.Run(MainAsync)));
    }

    [Test]
    public void TheErrorsOfRunPointToRunAsync()
    {
        var (network, _, server) = NewNetwork();

        var error = Assert.Throws<DeadlockException>(() => network.Run(() => server.Listen(80).AcceptAsync()));

        Assert.That(error!.Message, Does.Contain("HttpClient").And.Contain("RunAsync"));
    }

    private static (SimulatedNetwork Network, SimulatedHost Client, SimulatedHost Server) NewNetwork(double loss = 0, int seed = 1)
    {
        var network = new SimulatedNetwork(seed) { Faults = new LinkFaults { Loss = loss } };
        return (network, network.AddHost("10.0.2.2"), network.AddHost("10.0.2.15", "server.test"));
    }

    private static Task RunAsync(SimulatedNetwork network, Func<Task> main) =>
        network.RunAsync(() => main().WaitAsync(TimeSpan.FromMinutes(1)));

    private static async Task<(SimulatedStream Near, SimulatedStream Far)> JoinAsync(SimulatedHost client, SimulatedHost server)
    {
        using var listener = server.Listen(0);
        return (await client.ConnectAsync($"{server.Address}", listener.EndPoint.Port), (SimulatedStream)await listener.AcceptAsync());
    }

    private static async Task<Exception> FailureAsync(Func<Task> work)
    {
        try
        {
            await work();
        }
        catch (Exception error)
        {
            return error;
        }

        throw new AssertionException("It did not fail.");
    }

    private static async Task<SocketError> CodeAsync(Func<Task> work) => ((SocketException)await FailureAsync(work)).SocketErrorCode;
}

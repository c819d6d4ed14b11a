using System.Net;
using Conformance.Apps.Ftp.Server;
using Conformance.Drivers.Native;
using Conformance.Stack.Sockets;

namespace Conformance.Tests.Support;

/// <summary>Our ftpd on the OS's loopback, serving a new directory.</summary>
internal sealed class NativeFtpd : IAsyncDisposable
{
    private readonly CancellationTokenSource _stop = new();
    private readonly Task _serving;
    private Exception? _crash;

    public NativeFtpd(FtpServerOptions? options = null, CommandTable? commands = null, IPAddress? address = null)
    {
        var host = new Host(new NativeNetwork(), new RootedFileSystem(Root.Path), TimeProvider.System);
        var listener = host.Network.Listen(new IPEndPoint(address ?? IPAddress.Loopback, 0));
        EndPoint = listener.LocalEndPoint;
        _serving = new FtpServer(host, (options ?? Plain) with { OnInternalError = error => _crash = error }, commands).ServeAsync(
            listener,
            _stop.Token
        );
    }

    public static FtpServerOptions Plain { get; } =
        new() { Account = new NetworkCredential("tester", "secret"), FailedLoginDelay = TimeSpan.Zero };

    /// <summary>Its certificate also names the simulated server, which some tests give these options.</summary>
    public static FtpServerOptions Secure { get; } =
        Plain with { Certificate = ServerTls.SelfSigned(DateTimeOffset.UtcNow, IPAddress.Parse("10.0.2.15")) };

    public TemporaryDirectory Root { get; } = new();

    public IPEndPoint EndPoint { get; }

    public string Url => $"ftp://tester:secret@{EndPoint}/";

    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync();
        await _serving;
        _stop.Dispose();
        Root.Dispose();
        Assert.That(_crash, Is.Null);
    }
}

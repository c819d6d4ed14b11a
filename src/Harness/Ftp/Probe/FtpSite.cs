using System.Net;
using Conformance.Drivers.Native;
using Conformance.Stack.Sockets;

namespace Conformance.Harness.Ftp.Probe;

/// <summary>A server to judge, the network that reaches it, and how gently to treat it.</summary>
internal sealed record FtpSite(FtpUrl Url, INetwork Network, TimeProvider Clock)
{
    /// <summary>
    /// For the OS's sockets: small enough that a stalled reader stalls the server, large enough for loopback's 64 KiB segments.
    /// </summary>
    private const int SocketBuffer = 192 * 1024;

    public static readonly TimeSpan DefaultTimeout = TimeSpan.FromSeconds(10);

    /// <summary>How long the server may be silent.</summary>
    public TimeSpan Timeout { get; init; } = DefaultTimeout;

    /// <summary>The rest between scenarios.</summary>
    public TimeSpan Pause { get; init; }

    /// <summary>Scenarios that need a larger file are skipped.</summary>
    public long MaxFileSize { get; init; } = long.MaxValue;

    /// <summary>No command that changes a file is ever sent.</summary>
    public bool ReadOnly { get; init; }

    /// <summary>There is no scratch directory: commands act on the server's own files, and nothing is undone.</summary>
    public bool InPlace { get; init; }

    /// <summary>The server is meant to be ELKS or TLVC, so what their manuals promise is not optional.</summary>
    public bool IsElks { get; init; }

    /// <summary>True if we started the server and its process has ended, so that there is no point in waiting for it.</summary>
    public Func<bool> HasEnded { get; init; } = () => false;

    /// <summary>Makes this run's names unique.</summary>
    public string Token { get; init; } = Random.Shared.GetString("abcdefghijklmnopqrstuvwxyz0123456789", 6);

    /// <summary>Another address of our own, to play a third party without involving one.</summary>
    public (INetwork Network, IPAddress Address)? Stranger { get; init; }

    /// <summary>On Linux all of 127/8 is ours, so a server on loopback can be shown a stranger too.</summary>
    public (INetwork Network, IPAddress Address)? StrangerFor(IPAddress server) =>
        Stranger ?? (OperatingSystem.IsLinux() && server.Equals(IPAddress.Loopback) ? (Network, IPAddress.Parse("127.0.0.2")) : null);

    /// <summary>A second port where the same server speaks implicit TLS.</summary>
    public int? ImplicitTlsPort { get; init; }

    /// <summary>A server that is reached through the OS.</summary>
    public static FtpSite OnSockets(FtpUrl url) => new(url, new NativeNetwork { BufferSize = SocketBuffer }, TimeProvider.System);

    public string User => Url.User ?? "anonymous";

    public string Password => Url.Password ?? (Url.IsAnonymous ? "conform@example.org" : "");
}

using System.Net;
using System.Net.Security;

namespace Conformance.Apps.Ftp.Server;

/// <summary>The settings and limits of an <see cref="FtpServer"/>.</summary>
internal sealed record FtpServerOptions
{
    /// <summary>The longest command line in bytes. A longer one is discarded and answered with one 500.</summary>
    public const int MaxLineLength = 4096;

    /// <summary>Wrong passwords on one connection before it is closed (RFC 2577 section 5).</summary>
    public const int MaxFailedLogins = 3;

    /// <summary>The one account. Without it any name and password log in, as on ELKS.</summary>
    public NetworkCredential? Account { get; init; }

    public bool ReadOnly { get; init; }

    public string Greeting { get; init; } = "conform FTP server ready.";

    /// <summary>The answer to SYST.</summary>
    public string System { get; init; } = "UNIX Type: L8";

    /// <summary>The directory that a login starts in.</summary>
    public string Home { get; init; } = "/";

    /// <summary>Set behind NAT. A client on the server's own host is served as if it were not.</summary>
    public ForwardedPorts? Forwarded { get; init; }

    /// <summary>Allows data connections with hosts other than the client, which also allows bounce attacks.</summary>
    public bool ServerToServer { get; init; }

    /// <summary>Turns on AUTH TLS.</summary>
    public SslStreamCertificateContext? Certificate { get; init; }

    /// <summary>Starts TLS before the greeting. Needs a certificate.</summary>
    public bool ImplicitTls { get; init; }

    /// <summary>Control connections at once. One more is turned away with 421.</summary>
    public int MaxConnections { get; init; } = 1000;

    /// <summary>How long a session may go without a command, or a transfer without progress. SITE IDLE changes it.</summary>
    public TimeSpan IdleTimeout { get; init; } = TimeSpan.FromSeconds(900);

    /// <summary>How long a data connection may take to come up, and a client to answer in a TLS handshake.</summary>
    public TimeSpan ConnectTimeout { get; init; } = TimeSpan.FromSeconds(30);

    public TimeSpan FailedLoginDelay { get; init; } = TimeSpan.FromMilliseconds(200);

    /// <summary>Hears of a bug that ended one session. The server goes on.</summary>
    public Action<Exception>? OnInternalError { get; init; }
}

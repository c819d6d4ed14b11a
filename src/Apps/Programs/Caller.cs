using System.Net;
using System.Net.Sockets;
using Conformance.Stack.Sockets;

namespace Conformance.Apps.Programs;

/// <summary>How a client makes its connections.</summary>
/// <param name="Host">Where it runs.</param>
/// <param name="Timeout">The silence that it bears.</param>
internal sealed record Caller(Host Host, TimeSpan Timeout)
{
    public static readonly TimeSpan DefaultTimeout = TimeSpan.FromMinutes(2);

    /// <summary>Limits which of a name's addresses are tried.</summary>
    public AddressFamily Family { get; init; }

    /// <summary>The local address, if it is not left to the system.</summary>
    public IPAddress? Source { get; init; }

    public async Task<IPAddress[]> ResolveAsync(string name, CancellationToken cancellation) =>
        Array.FindAll(
            await PeerConnection.TimedAsync(Host.Clock, Timeout, token => Host.Network.ResolveAsync(name, token), cancellation),
            address =>
                (Family == AddressFamily.Unspecified || address.AddressFamily == Family)
                && address.AddressFamily == (Source ?? address).AddressFamily
        )
            is { Length: > 0 } addresses
            ? addresses
            : throw new NetworkException(SocketError.AddressFamilyNotSupported);

    /// <summary>Tries each address of a host.</summary>
    public async Task<PeerConnection> OpenAsync(string name, int port, CancellationToken cancellation)
    {
        var addresses = await ResolveAsync(name, cancellation);
        for (var i = 0; ; i++)
        {
            try
            {
                return await OpenAsync(new IPEndPoint(addresses[i], port), cancellation);
            }
            catch (NetworkException) when (i + 1 < addresses.Length)
            {
                // The last address's failure is the one to report.
            }
        }
    }

    public async Task<PeerConnection> OpenAsync(IPEndPoint remote, CancellationToken cancellation)
    {
        // A port that was bound explicitly can be shared with a listener, which FTP's default data port needs.
        var local = new IPEndPoint(Source ?? (remote.AddressFamily == AddressFamily.InterNetwork ? IPAddress.Any : IPAddress.IPv6Any), 0);
        return Own(
            await PeerConnection.TimedAsync(Host.Clock, Timeout, token => Host.Network.ConnectAsync(remote, local, token), cancellation)
        );
    }

    public PeerConnection Own(Connection connection) => new(connection, Host.Clock, Timeout);
}

using System.Net;
using Conformance.Stack.Sockets;

namespace Conformance.Harness.Proxy;

/// <summary>Carries each connection that the host's clients make to a port of a foreign stack. It runs inside a simulation.</summary>
/// <param name="host">The OS's sockets.</param>
/// <param name="link">Our own stack's sockets.</param>
/// <param name="target">Where every connection goes.</param>
/// <param name="log">Gets a line for each connection.</param>
internal sealed class LinkProxy(INetwork host, INetwork link, IPEndPoint target, Action<string> log)
{
    /// <summary>The connections are FTP's control connections, and their data connections are to be carried too.</summary>
    public bool FollowsFtp { get; init; }

    public INetwork Host => host;

    public INetwork Link => link;

    public IPEndPoint Target => target;

    public Action<string> Log => log;

    /// <summary>It ends only by cancellation, and only when all its connections have.</summary>
    public async Task ServeAsync(IListener listener, CancellationToken cancellation)
    {
        var running = new List<Task>();
        try
        {
            while (true)
            {
                var client = await listener.AcceptAsync(cancellation);
                running.RemoveAll(task => task.IsCompletedSuccessfully);
                running.Add(CarryAsync(client, link, target, FollowsFtp, cancellation));
            }
        }
        finally
        {
            await Task.WhenAll(running);
        }
    }

    /// <summary>Connects to <paramref name="remote"/> and joins that to <paramref name="caller"/>, which it owns.</summary>
    public async Task CarryAsync(Connection caller, INetwork network, IPEndPoint remote, bool isControl, CancellationToken cancellation)
    {
        var name = $"{caller.RemoteEndPoint} to {remote}";
        using (caller)
        {
            try
            {
                using var callee = await network.ConnectAsync(remote, null, cancellation);
                var failure = isControl
                    ? await new FtpFollower(this, caller, callee).RunAsync(cancellation)
                    : await Relay.RunAsync(caller, callee, Relay.CopyAsync, Relay.CopyAsync, cancellation);
                log($"{name}: {failure ?? "closed"}");
            }
            catch (Exception error) when (error is IOException or OperationCanceledException)
            {
                log($"{name}: cannot connect: {error.Message}");
                caller.Abort();
            }
        }
    }
}

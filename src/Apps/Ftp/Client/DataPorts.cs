using System.Net;
using System.Net.Sockets;
using System.Text.RegularExpressions;
using Conformance.Stack.Sockets;

namespace Conformance.Apps.Ftp.Client;

/// <summary>Agrees with the server on where the next data connection goes.</summary>
internal static partial class DataPorts
{
    private const int MaxTries = 64;

    /// <summary>
    /// Makes the server listen.
    /// The address is never the one in its reply: behind NAT that is wrong, and from a hostile server it is somebody else's.
    /// </summary>
    public static async Task<IPEndPoint> AskAsync(FtpClient client, CancellationToken cancellation)
    {
        if ((client.TriesEpsv || !IsIpv4(client.Server)) && await client.SendAsync("EPSV", cancellation) is { IsSuccess: true } extended)
        {
            if (ExtendedPort(string.Join('\n', extended.Lines)) is { } number)
                return new IPEndPoint(client.Server, number);
        }
        client.TriesEpsv = false;
        var reply = await client.SendAsync("PASV", cancellation);
        return reply.IsSuccess && PassivePort(string.Join('\n', reply.Lines)) is > 0 and var port
            ? new IPEndPoint(client.Server, port)
            : throw new RefusalException("Passive mode refused", reply);
    }

    /// <summary>Tells the server where to connect, and returns its answer.</summary>
    public static async Task<ServerReply> TellAsync(FtpClient client, IPEndPoint target, CancellationToken cancellation)
    {
        if (client.TriesEprt || !IsIpv4(target.Address))
        {
            var extended =
                $"EPRT |{DataAddress.ProtocolOf(target.Address)}|{new IPAddress(target.Address.GetAddressBytes())}|{target.Port}|";
            if (await client.SendAsync(extended, cancellation) is var reply && (reply.IsSuccess || !IsIpv4(target.Address)))
                return reply;
            client.TriesEprt = false;
        }
        return await client.SendAsync($"PORT {DataAddress.Format(target)}", cancellation);
    }

    /// <summary>Listens for the server: on a port that it is told, or else on the default data port.</summary>
    public static async Task<IListener> ListenAsync(FtpClient client, CancellationToken cancellation)
    {
        if (client.SendsPort)
        {
            var (listener, isTold) = (ListenInRange(client), false);
            try
            {
                isTold = (await TellAsync(client, listener.LocalEndPoint, cancellation)).IsSuccess;
                if (isTold)
                    return listener;
            }
            finally
            {
                (isTold ? null : listener)?.Dispose();
            }
        }
        return client.Caller.Host.Network.Listen(client.Control.Connection.LocalEndPoint);
    }

    private static bool IsIpv4(IPAddress address) => address.AddressFamily == AddressFamily.InterNetwork;

    private static IListener ListenInRange(FtpClient client)
    {
        IListener Listen(int port) =>
            client.Caller.Host.Network.Listen(new IPEndPoint(client.Control.Connection.LocalEndPoint.Address, port));

        var any = Listen(0);
        var chosen = any.LocalEndPoint.Port;
        if (client.PortRange is not var (first, last) || (chosen >= first && chosen <= last))
            return any;
        any.Dispose();
        for (var tries = 0; ; tries++)
        {
            try
            {
                // The system's choice is as hard to guess as ours needs to be.
                return Listen(first + (chosen + tries) % (last - first + 1));
            }
            catch (NetworkException error) when (error.Error == SocketError.AddressAlreadyInUse && tries < MaxTries)
            {
                // Taken; try the next.
            }
        }
    }

    /// <summary>
    /// The port in (|||port|), with any delimiter. Not by a regular expression, whose loading would slow every urlget's start.
    /// </summary>
    private static int? ExtendedPort(string reply)
    {
        foreach (var part in reply.Split('('))
        {
            if (
                part is [>= '!' and <= '~' and var mark, ..]
                && part.Split(mark) is ["", "", "", var digits, [')', ..], ..]
                && DataAddress.TryParseNumber(digits, out var port)
                && port > 0
            )
            {
                return port;
            }
        }
        return null;
    }

    private static int? PassivePort(string reply) => DataAddress.Parse(HostPort().Match(reply).Value)?.Port;

    [GeneratedRegex("(?<![0-9])[0-9]{1,3}(, *[0-9]{1,3}){5}(?![0-9])")]
    private static partial Regex HostPort();
}

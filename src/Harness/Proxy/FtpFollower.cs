using System.Globalization;
using System.Net;
using System.Text;
using System.Text.RegularExpressions;
using Conformance.Drivers.Links;
using Conformance.Stack.Sockets;

namespace Conformance.Harness.Proxy;

/// <summary>Carries one FTP control connection, and puts the proxy's own ports in place of those that either side names.</summary>
internal sealed partial class FtpFollower(LinkProxy proxy, Connection client, Connection server)
{
    // A longer line names no port, and is passed on in pieces.
    private const int MaxLine = 8192;

    private static readonly List<HostForward> QemuPorts = HostForward.ParseAll(HostForward.OfTheManual);

    private readonly List<Task> _transfers = [];
    private IListener? _waiting;
    private bool _isEncrypted;

    /// <summary>Returns what broke the control connection, if anything did.</summary>
    public async Task<string?> RunAsync(CancellationToken cancellation)
    {
        var failure = await Relay.RunAsync(client, server, Rewriting(RewriteCommand), Rewriting(RewriteReply), cancellation);
        _waiting?.Dispose();
        await Task.WhenAll(_transfers);
        return failure;
    }

    private static int Number(Group digits) => int.Parse(digits.Value, CultureInfo.InvariantCulture);

    private static string InNumbers(IPEndPoint at) => $"{string.Join(',', at.Address.GetAddressBytes())},{at.Port / 256},{at.Port % 256}";

    private static string Replace(string line, Group part, string text) => line[..part.Index] + text + line[(part.Index + part.Length)..];

    /// <summary>Null if the numbers are not those of a port.</summary>
    private static int? PortIn(Match match)
    {
        if (!match.Success)
            return null;
        var parts = match.Groups;
        var port = parts["port"].Success ? Number(parts["port"]) : Number(parts["p1"]) * 256 + Number(parts["p2"]);
        return port is > 0 and <= ushort.MaxValue ? port : null;
    }

    [GeneratedRegex(
        @"^(?:227[ -][^0-9]*|PORT )(?<all>(?<h1>[0-9]{1,3})(?:, ?[0-9]{1,3}){3}, ?(?<p1>[0-9]{1,3}), ?(?<p2>[0-9]{1,3}))",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Classic();

    [GeneratedRegex(@"^229[ -].*?\((.)\1\1(?<port>[0-9]{1,5})\1")]
    private static partial Regex ExtendedReply();

    [GeneratedRegex(@"^EPRT (?<all>(?<mark>.)[12]\k<mark>.*?\k<mark>(?<port>[0-9]{1,5})\k<mark>)", RegexOptions.IgnoreCase)]
    private static partial Regex ExtendedCommand();

    private Carrier Rewriting(Func<string, CancellationToken, string> rewrite) =>
        async (from, to, cancellation) =>
        {
            var buffer = new byte[MaxLine];
            var held = "";
            while (await from.ReadAsync(buffer, cancellation) is > 0 and var count)
            {
                held += Encoding.Latin1.GetString(buffer, 0, count);
                var ready = new StringBuilder();
                while (!_isEncrypted && held.IndexOf('\n', StringComparison.Ordinal) + 1 is > 0 and var end)
                {
                    ready.Append(rewrite(held[..end], cancellation));
                    held = held[end..];
                }

                if (_isEncrypted || held.Length >= MaxLine)
                {
                    ready.Append(held);
                    held = "";
                }

                await to.WriteAsync(Encoding.Latin1.GetBytes(ready.ToString()), cancellation);
            }

            await to.WriteAsync(Encoding.Latin1.GetBytes(held), cancellation);
        };

    /// <summary>Whatever address the command names, the connection goes back to the client itself.</summary>
    private string RewriteCommand(string line, CancellationToken cancellation)
    {
        var isExtended = ExtendedCommand().IsMatch(line);
        var match = (isExtended ? ExtendedCommand() : Classic()).Match(line);
        if (char.IsAsciiDigit(line[0]) || PortIn(match) is not { } port)
            return line;
        var own = Await(proxy.Link, server, proxy.Host, new IPEndPoint(client.RemoteEndPoint.Address, port), cancellation);
        return Replace(line, match.Groups["all"], isExtended ? $"|1|{own.Address}|{own.Port}|" : InNumbers(own));
    }

    /// <summary>Whatever address the reply names, the connection goes to the target.</summary>
    private string RewriteReply(string line, CancellationToken cancellation)
    {
        if (line.StartsWith("234 ", StringComparison.Ordinal))
        {
            _isEncrypted = true;
            proxy.Log($"{client.RemoteEndPoint} starts TLS, which hides its data connections from the proxy");
        }

        var isExtended = ExtendedReply().IsMatch(line);
        var match = (isExtended ? ExtendedReply() : Classic()).Match(line);
        if (line[0] != '2' || PortIn(match) is not { } port)
            return line;
        // ELKS's ftpd takes a client at 10.0.2.2 for QEMU's host, and names the port that QEMU would forward.
        if (match.Groups["h1"].Value == "127")
            port = QemuPorts.Find(rule => rule.HostPort == port)?.GuestPort ?? port;
        var own = Await(proxy.Host, client, proxy.Link, new IPEndPoint(proxy.Target.Address, port), cancellation);
        return isExtended ? Replace(line, match.Groups["port"], $"{own.Port}") : Replace(line, match.Groups["all"], InNumbers(own));
    }

    /// <summary>Opens a port for one data connection from the peer of <paramref name="control"/>, and returns it.</summary>
    private IPEndPoint Await(INetwork near, Connection control, INetwork far, IPEndPoint remote, CancellationToken cancellation)
    {
        async Task CarryAsync(IListener listener, IPAddress expected)
        {
            try
            {
                var caller = await listener.AcceptAsync(cancellation);
                listener.Dispose();
                if (caller.RemoteEndPoint.Address.Equals(expected))
                    await proxy.CarryAsync(caller, far, remote, isControl: false, cancellation);
                else
                    caller.Abort();
            }
            catch (Exception error) when (error is IOException or OperationCanceledException or ObjectDisposedException)
            {
                // Another port has taken its place, or the session is over.
            }
        }

        _waiting?.Dispose();
        _waiting = near.Listen(new IPEndPoint(control.LocalEndPoint.Address, 0));
        var own = _waiting.LocalEndPoint;
        _transfers.RemoveAll(task => task.IsCompletedSuccessfully);
        _transfers.Add(CarryAsync(_waiting, control.RemoteEndPoint.Address));
        return own;
    }
}

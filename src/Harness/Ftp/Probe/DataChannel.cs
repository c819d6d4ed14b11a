using System.Globalization;
using System.Net;
using System.Net.Sockets;
using System.Text.RegularExpressions;
using Conformance.Harness.Core.Observing;
using Conformance.Stack.Sockets;

namespace Conformance.Harness.Ftp.Probe;

/// <summary>A data connection that has been arranged but not yet used. It only ever involves the control connection's peer.</summary>
internal sealed partial class DataChannel(ProbeContext context, IPAddress server) : IDisposable
{
    public const int FirstUnprivilegedPort = 1024;

    private IListener? _listener;
    private Connection? _connection;

    /// <summary>The port that the server offered, in passive mode.</summary>
    public int? PassivePort { get; private set; }

    public bool IsActive => _listener is not null;

    public static string Commas(IPAddress address) => address.ToString().Replace('.', ',');

    public static int ProtocolOf(IPAddress address) => address.AddressFamily == AddressFamily.InterNetwork ? 1 : 2;

    /// <summary>A server on loopback may well call from another of its addresses.</summary>
    public static bool IsSameHost(IPAddress one, IPAddress other) =>
        one.Equals(other) || (IPAddress.IsLoopback(one) && IPAddress.IsLoopback(other));

    public static string HostPort(IPEndPoint endPoint) => $"{Commas(endPoint.Address)},{endPoint.Port / 256},{endPoint.Port % 256}";

    /// <summary>The PORT or EPRT that names <paramref name="listener"/>.</summary>
    public static string ActiveCommand(string verb, IPEndPoint listener) =>
        verb == "PORT" ? $"PORT {HostPort(listener)}" : $"EPRT |{ProtocolOf(listener.Address)}|{listener.Address}|{listener.Port}|";

    /// <summary>The port that a client's PORT or EPRT names.</summary>
    public static int? PortIn(SentCommand command) =>
        command.Verb == "PORT" ? ParseOffer(new FtpReply(227, [$"227 {command.Argument}"]))?.Port
        : command.Argument is [var delimiter, ..]
        && command.Argument.Split(delimiter) is [_, _, _, var text, _]
        && ushort.TryParse(text, CultureInfo.InvariantCulture, out var port)
            ? port
        : null;

    /// <summary>Scans a 227 or a 229 for its numbers, as RFC 1123 section 4.1.2.6 tells clients to.</summary>
    public static (IPAddress? Address, int Port)? ParseOffer(FtpReply reply)
    {
        var text = string.Join('\n', reply.Lines.Select(line => line.Length > 3 && char.IsAsciiDigit(line[0]) ? line[3..] : line));
        static int Number(Capture capture) => int.Parse(capture.ValueSpan, CultureInfo.InvariantCulture);
        if (reply.Command.Verb == "EPSV")
        {
            return
                ExtendedOffer().Match(text) is { Success: true } match
                && Number(match.Groups[1]) is > 0 and <= IPEndPoint.MaxPort and var port
                ? (null, port)
                : null;
        }

        var numbers = Offer().Match(text).Groups["n"].Captures.Select(Number).ToArray();
        return numbers.Length == 6 && numbers.All(number => number <= byte.MaxValue) && numbers[4] + numbers[5] > 0
            ? (new IPAddress([.. numbers[..4].Select(number => (byte)number)]), numbers[4] * 256 + numbers[5])
            : null;
    }

    /// <summary>Listens, and returns the command with {port} or {p1,p2} filled in. A bare PORT or EPRT gets its whole argument.</summary>
    public string Listen(string command, INetwork network, IPAddress address)
    {
        _listener = network.Listen(new IPEndPoint(address, 0));
        var port = _listener.LocalEndPoint.Port;
        if (command is "PORT" or "EPRT")
            return ActiveCommand(command, _listener.LocalEndPoint);
        return command
            .Replace("{port}", $"{port}", StringComparison.Ordinal)
            .Replace("{p1,p2}", $"{port / 256},{port % 256}", StringComparison.Ordinal);
    }

    /// <summary>Takes the port from the server's offer. Its address is ignored, so a server cannot send us elsewhere.</summary>
    public void Accept(FtpReply offer) => PassivePort = ParseOffer(offer)?.Port ?? throw offer.Unexpected("a port to connect to");

    /// <summary>Connects to the offered port, unless that is done already or the server is to connect.</summary>
    public async Task ConnectAsync(INetwork? network = null, IPAddress? from = null)
    {
        if (PassivePort is not { } port || _connection is not null)
            return;
        try
        {
            _connection = await context.TimedAsync(cancellation =>
                (network ?? context.Site.Network).ConnectAsync(
                    new IPEndPoint(server, port),
                    from is null ? null : new IPEndPoint(from, 0),
                    cancellation
                )
            );
        }
        catch (Exception error) when (error is NetworkException or TimeoutException)
        {
            throw new ViolationException($"cannot connect to the passive port that the server offered: {error.Message}")
            {
                Symptom = new FtpSymptom(Trouble.PassivePortClosed),
                IsTransient = true,
            };
        }
    }

    /// <summary>The connection. In active mode this waits for the server, until disposed.</summary>
    public async Task<Connection?> EstablishedAsync()
    {
        try
        {
            while (_connection is null && _listener is not null)
            {
                var caller = await _listener.AcceptAsync(CancellationToken.None);
                if (IsSameHost(caller.RemoteEndPoint.Address, server))
                    _connection = caller;
                else
                    caller.Abort();
            }
        }
        catch (NetworkException)
        {
            // Disposed.
        }

        return _connection;
    }

    public void Dispose()
    {
        _listener?.Dispose();
        _connection?.Dispose();
    }

    [GeneratedRegex(@"(?<![0-9])(?<n>[0-9]{1,9})(?: *, *(?<n>[0-9]{1,9})){5}")]
    private static partial Regex Offer();

    // Forgives a wrong number of delimiters, which one scenario judges, so that the others can go on.
    [GeneratedRegex(@"(?:[^\w\s(]{2}|\(\|?)([0-9]{1,5})(?![0-9.,])")]
    private static partial Regex ExtendedOffer();
}

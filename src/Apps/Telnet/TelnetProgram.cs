using Conformance.Apps.Ftp;
using Conformance.Apps.Programs;
using Conformance.Stack.Sockets;
using Conformance.Stack.Terminals;

namespace Conformance.Apps.Telnet;

/// <summary>telnet: a key at a time while the server echoes, and otherwise a line at a time.</summary>
internal static class TelnetProgram
{
    private const int DefaultPort = 23;
    private const byte EscapeKey = 0x1D;

    // How long the server may be silent after a script has ended.
    private static readonly TimeSpan Linger = TimeSpan.FromSeconds(2);

    public static Manual Manual { get; } = new(
        "telnet host [port]",
        [new("port", $"The default is {DefaultPort}. At a terminal, Ctrl-] is the escape key.")]
    );

    public static async Task<int> RunAsync(string name, IReadOnlyList<string> arguments, Process process, CancellationToken cancellation)
    {
        var (host, port) = arguments switch
        {
            [[not '-', ..] only] => (only, DefaultPort),
            [var first, var text] when DataAddress.TryParseNumber(text, out var number) && number > 0 => (first, number),
            _ => throw new UsageException($"usage: {name} host [port]"),
        };
        try
        {
            var caller = new Caller(process.Host, Caller.DefaultTimeout);
            process.Complain(
                $"Connecting to {host} ({new System.Net.IPEndPoint((await caller.ResolveAsync(host, cancellation))[0], port)})"
            );
            using var server = await caller.OpenAsync(host, port, cancellation);
            process.Complain("Connected");
            if (process.Input is Tty)
                process.Complain("Escape character is '^]'.");
            await ConverseAsync(server.Connection, process, cancellation);
        }
        catch (NetworkException error)
        {
            throw new IOException($"{host}: {error.Message}");
        }
        process.Complain("Connection closed");
        return 0;
    }

    private static async Task ConverseAsync(Connection connection, Process process, CancellationToken cancellation)
    {
        var (telnet, terminal) = (TelnetProtocol.ForClient(process.Variable("TERM") ?? "unknown"), process.Input as Tty);
        using var restored = terminal?.Use(terminal.Mode);
        var (lineMode, hasEscaped, afterReturn) = (terminal?.Mode ?? TerminalMode.Cooked, false, false);

        async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken token)
        {
            var typed = new byte[buffer.Length / 2];
            var length = 0;
            while (length == 0 && !hasEscaped && await process.Input.ReadAsync(typed, token) is > 0 and var count)
            {
                foreach (var key in typed.AsSpan(0, count))
                {
                    if (hasEscaped |= terminal is not null && key == EscapeKey)
                        break;
                    // However a line ends here, it ends in CR LF on the wire.
                    ReadOnlySpan<byte> sent =
                        key == '\n' && afterReturn ? []
                        : key is (byte)'\r' or (byte)'\n' ? "\r\n"u8
                        : [key];
                    sent.CopyTo(buffer.Span[length..]);
                    (length, afterReturn) = (length + sent.Length, key == '\r');
                }
            }
            return length;
        }

        await new TelnetRelay(connection, telnet, process.Host.Clock)
        {
            Read = ReadAsync,
            Deliver = (data, token) =>
            {
                if (terminal is not null && (telnet.PeerEchoes ? TerminalMode.Raw : lineMode) is var mode && terminal.Mode != mode)
                    terminal.Mode = mode;
                return process.Output.WriteAsync(data, token);
            },
            OnLocalEnd = () => hasEscaped ? TimeSpan.Zero : Linger,
        }.RunAsync(cancellation);
    }
}

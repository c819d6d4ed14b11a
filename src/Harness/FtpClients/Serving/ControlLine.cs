using System.Net.Security;
using Conformance.Apps.Text;
using Conformance.Stack.Sockets;

namespace Conformance.Harness.FtpClients.Serving;

/// <summary>The server's end of a control connection: it reads commands, and writes replies in the plan's style.</summary>
internal sealed class ControlLine(Connection connection, ServerPlan plan, Visit visit, CancellationToken cancellation) : IDisposable
{
    /// <summary>In a reply, it parts two writes.</summary>
    public const string PauseMark = "{pause}";

    // Longer than any name that a scenario has a client send.
    private const int MaxLineLength = 16_384;
    private const byte Iac = 255;
    private const byte Will = 251;
    private const byte Dont = 254;

    // Long enough for a client to have read the first piece before the second comes, even on a busy machine.
    private static readonly TimeSpan BetweenPieces = TimeSpan.FromMilliseconds(150);
    private static readonly TimeSpan BetweenBytes = TimeSpan.FromMilliseconds(1);
    private static readonly TimeSpan InEveryReply = TimeSpan.FromMilliseconds(40);

    private readonly List<byte> _unread = [];
    private readonly byte[] _buffer = new byte[4096];
    private SslStream? _tls;
    private Task<int>? _reading;

    public Connection Connection => connection;

    /// <summary>Null until the connection has TLS.</summary>
    public TlsTap? Tap { get; private set; }

    private Stream Stream => _tls ?? (Stream)connection;

    /// <summary>Waits, and returns whether the client has said something meanwhile.</summary>
    public async Task<bool> IsInterruptedAsync(TimeSpan time)
    {
        _reading ??= Stream.ReadAsync(_buffer, cancellation).AsTask();
        await visit.PauseAsync(time, cancellation);
        return _reading.IsCompletedSuccessfully && _reading.Result > 0;
    }

    /// <summary>Null when the client has hung up, or does not speak FTP.</summary>
    public async Task<HeardCommand?> ReadAsync()
    {
        while (!_unread.Contains((byte)'\n'))
        {
            var count = await (_reading ?? Stream.ReadAsync(_buffer, cancellation).AsTask());
            _reading = null;
            _unread.AddRange(_buffer.AsSpan(0, count));
            if (_unread is [TlsTap.HandshakeRecord, 3, ..])
                visit.See(Sight.UnexpectedTls);
            if (count == 0 || _unread.Count > MaxLineLength || _unread is [TlsTap.HandshakeRecord, 3, ..])
                return null;
        }

        var end = _unread.IndexOf((byte)'\n');
        var line = WireText.Decode(WithoutTelnet(_unread[..end]));
        _unread.RemoveRange(0, end + 1);
        var words = (line.EndsWith('\r') ? line[..^1] : line).Split(' ', 2);
        var command = new HeardCommand(words[0].ToUpperInvariant(), words.ElementAtOrDefault(1) ?? "");
        if (!line.EndsWith('\r'))
            visit.See(Sight.BareLineFeed, $"{command}");
        visit.Hear(command);
        return command;
    }

    /// <summary>Sends one or more replies. The last line end may be left out.</summary>
    public async Task WriteAsync(string reply)
    {
        if (plan.Style == ReplyStyle.MultiLine && reply is [_, _, _, ' ', ..] && !reply.Contains('\n', StringComparison.Ordinal))
            reply = $"{reply[..3]}-There is more to say.\r\n{reply}";
        var pieces = (reply.EndsWith('\n') ? reply : $"{reply}\r\n").Split(PauseMark);
        foreach (var (index, piece) in pieces.Index())
        {
            if (index > 0)
                await visit.PauseAsync(BetweenPieces, cancellation);
            foreach (var line in piece.Split("\r\n").Where(line => line != ""))
                visit.Log(">", line);
            await WriteInStyleAsync(WireText.Encode(piece));
        }
    }

    public async Task StartTlsAsync()
    {
        var tap = new TlsTap(connection);
        _unread.Clear();
        _tls = await tap.AcceptAsync(plan, cancellation);
        Tap = tap;
        visit.Log("#", "TLS starts");
    }

    public Task EndTlsAsync() => _tls?.ShutdownAsync() ?? Task.CompletedTask;

    public void Dispose()
    {
        _tls?.Dispose();
        connection.Dispose();
    }

    private async Task WriteInStyleAsync(byte[] bytes)
    {
        byte[][] writes = plan.Style switch
        {
            ReplyStyle.ByteByByte => [.. bytes.Chunk(1)],
            ReplyStyle.CutInLineEnd when bytes.Length > 1 => [bytes[..^1], bytes[^1..]],
            ReplyStyle.CutAfterCode when bytes.Length > 3 => [bytes[..3], bytes[3..]],
            _ => [bytes],
        };
        foreach (var (index, write) in writes.Index())
        {
            if (index > 0)
                await visit.PauseAsync(plan.Style == ReplyStyle.ByteByByte ? BetweenBytes : InEveryReply, cancellation);
            await Stream.WriteAsync(write, cancellation);
        }
    }

    private byte[] WithoutTelnet(List<byte> line)
    {
        var text = new List<byte>();
        for (var at = 0; at < line.Count; at++)
        {
            if (line[at] != Iac || at + 1 == line.Count || line[++at] == Iac)
            {
                text.Add(line[at]);
            }
            else if (line[at] is >= Will and <= Dont)
            {
                visit.See(Sight.TelnetNegotiation);
                at++;
            }
        }

        return [.. text];
    }
}

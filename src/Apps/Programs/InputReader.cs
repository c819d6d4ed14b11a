using System.Text;
using Conformance.Apps.Files;
using Conformance.Apps.Text;
using Conformance.Stack.Sockets;
using Conformance.Stack.Terminals;

namespace Conformance.Apps.Programs;

/// <summary>Standard input in lines, however a script was saved. As a stream it gives what the lines have left.</summary>
internal sealed class InputReader(Stream input) : AsyncStream
{
    public const int MaxLine = 8192;

    private readonly byte[] _block = new byte[4096];
    private ReadOnlyMemory<byte> _unread;
    private Decoder? _wide;
    private bool _hasStarted,
        _hasRead,
        _afterReturn;

    public Tty? Tty => input as Tty;

    /// <summary>False if the last line was ended by the end of the input.</summary>
    public bool HadLineEnd { get; private set; }

    /// <summary>A line without its end, or null at the end of the input.</summary>
    /// <exception cref="LimitException">The line is too long.</exception>
    public async Task<string?> ReadLineAsync(CancellationToken cancellation)
    {
        var line = new List<byte>();
        while (await ReadByteAsync(cancellation) is { } value)
        {
            if (HadLineEnd = value is (byte)'\r' or (byte)'\n')
                return Decode(line);
            line.Add(line.Count < MaxLine ? value : throw new LimitException($"a line is longer than {MaxLine} bytes"));
        }
        return line.Count > 0 ? Decode(line) : null;
    }

    /// <summary>Null at the end. A byte order mark, and an LF that follows a CR, are left out.</summary>
    public async ValueTask<byte?> ReadByteAsync(CancellationToken cancellation)
    {
        if (!_hasStarted && !await FillAsync(cancellation))
            return null;
        if (!_hasRead && _unread.Span.StartsWith(Encoding.UTF8.Preamble))
            _unread = _unread[Encoding.UTF8.Preamble.Length..];
        _hasRead = true;
        if (!await FillAsync(cancellation))
            return null;
        (var value, _unread) = (_unread.Span[0], _unread[1..]);
        _afterReturn = value == '\r';
        return value;
    }

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        if (!await FillAsync(cancellationToken))
            return 0;
        var count = Math.Min(buffer.Length, _unread.Length);
        _unread[..count].CopyTo(buffer);
        _unread = _unread[count..];
        return count;
    }

    public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default) =>
        throw new NotSupportedException();

    private static string Decode(List<byte> line) => WireText.Decode([.. line]).TrimStart('\uFEFF').TrimEnd('\x1A');

    private async ValueTask<bool> FillAsync(CancellationToken cancellation)
    {
        while (true)
        {
            if (_afterReturn && !_unread.IsEmpty)
                (_unread, _afterReturn) = (_unread[(_unread.Span[0] == '\n' ? 1 : 0)..], false);
            if (!_unread.IsEmpty)
                return true;
            // From a terminal a byte at a time, so that what is typed ahead is left for a program that we start.
            var count = await input.ReadAsync(_block.AsMemory(0, Tty is null ? _block.Length : 1), cancellation);
            if (count == 0)
                return false;
            if (!_hasStarted)
                (_hasStarted, _wide) = (true, SavedText.WideEncodingOf(_block.AsSpan(0, count))?.GetDecoder());
            _unread = _wide is null ? _block.AsMemory(0, count) : Narrow(_wide, count);
        }
    }

    private byte[] Narrow(Decoder wide, int count)
    {
        var text = new char[count + 2];
        return Encoding.UTF8.GetBytes(text, 0, wide.GetChars(_block, 0, count, text, 0));
    }
}

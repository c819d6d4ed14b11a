using System.Text;
using Conformance.Stack.Sockets;

namespace Conformance.Tests.Faults;

/// <summary>A connection whose reads, writes and closing pass through a test's hands.</summary>
internal sealed class MeddledConnection(Connection inner) : ConnectionWrapper(inner)
{
    private ReadOnlyMemory<byte> _unread;

    public Func<string, string?>? OnRead { get; init; }

    public Func<string, string>? OnWrite { get; init; }

    /// <summary>Leaves the connection open when it is disposed.</summary>
    public bool NeverCloses { get; init; }

    /// <summary>Takes a reset for the end of the stream.</summary>
    public bool HidesResets { get; init; }

    /// <summary>Hears of a reset, which is then taken for the end of the stream.</summary>
    public Action? OnReset { get; init; }

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        while (_unread.IsEmpty)
        {
            int count;
            try
            {
                count = await base.ReadAsync(buffer, cancellationToken);
            }
            catch (NetworkException) when (HidesResets || OnReset is not null)
            {
                OnReset?.Invoke();
                return 0;
            }

            if (OnRead is null || buffer.IsEmpty)
                return count;
            if (OnRead(Encoding.Latin1.GetString(buffer.Span[..count])) is not { } text || (count == 0 && text.Length == 0))
                return 0;
            _unread = Encoding.Latin1.GetBytes(text);
        }

        var length = Math.Min(buffer.Length, _unread.Length);
        _unread[..length].CopyTo(buffer);
        _unread = _unread[length..];
        return length;
    }

    public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default) =>
        base.WriteAsync(
            OnWrite is null ? buffer : Encoding.Latin1.GetBytes(OnWrite(Encoding.Latin1.GetString(buffer.Span))),
            cancellationToken
        );

    protected override void Dispose(bool disposing)
    {
        if (!NeverCloses)
            base.Dispose(disposing);
    }
}

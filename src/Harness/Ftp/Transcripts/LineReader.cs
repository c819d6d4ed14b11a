using Conformance.Apps.Text;

namespace Conformance.Harness.Ftp.Transcripts;

/// <summary>Reads a real client's commands, for the recorder and the mock.</summary>
internal sealed class LineReader(Stream client)
{
    // No real command comes near this, and a client that never ends its line must not fill our memory.
    private const int MaxLineBytes = 64 * 1024;

    private readonly List<byte> _unread = [];

    /// <summary>The next line without its line end, or null once the client has gone. An overlong one is cut into several.</summary>
    public async Task<string?> ReadAsync(CancellationToken cancellation)
    {
        var buffer = new byte[4096];
        try
        {
            while (!_unread.Contains((byte)'\n') && _unread.Count < MaxLineBytes)
            {
                var count = await client.ReadAsync(buffer, cancellation);
                if (count == 0)
                    return null;
                _unread.AddRange(buffer.AsSpan(0, count));
            }
        }
        catch (IOException)
        {
            return null;
        }

        var lineEnd = _unread.IndexOf((byte)'\n');
        var length = lineEnd < 0 ? _unread.Count : lineEnd + 1;
        var line = WireText.Decode([.. _unread[..length]]).TrimEnd('\n').TrimEnd('\r');
        _unread.RemoveRange(0, length);
        return line;
    }
}

using Conformance.Apps.Files;
using Conformance.Apps.Programs;

namespace Conformance.Apps.Http;

/// <summary>The first line and the header fields of a request or a response.</summary>
internal sealed record HttpHead(IReadOnlyList<string> Lines)
{
    public const int MaxLines = 100;

    /// <summary>The values of a field, joined by commas if it comes more than once. Null if it is absent.</summary>
    public string? this[string name] =>
        Lines
            .Skip(1)
            .Select(line => line.Split(':', 2))
            .Where(field => field.Length == 2 && field[0].Equals(name, StringComparison.OrdinalIgnoreCase))
            .Select(field => field[1].Trim())
            .Distinct()
            .ToList()
            is { Count: > 0 } values
            ? string.Join(',', values)
            : null;

    public static async Task<HttpHead> ReadAsync(PeerConnection peer, CancellationToken cancellation)
    {
        var lines = new List<string>();
        for (var count = 0; count <= MaxLines; count++)
        {
            var line = await peer.ReadLineAsync(cancellation)
                ?? throw new IOException("the connection closed before the end of the HTTP header");
            if (line.Length > 0)
                lines.Add(line);
            else if (lines.Count > 0)
                return new HttpHead(lines);
        }
        throw new LimitException($"the HTTP header has more than {MaxLines} lines");
    }
}

using System.Globalization;
using Conformance.Apps.Files;
using Conformance.Apps.Programs;

namespace Conformance.Apps.Ftp.Client;

/// <summary>A reply as a client reads it. Only the first digit of its code decides anything.</summary>
internal sealed record ServerReply(int Code, IReadOnlyList<string> Lines)
{
    public const int MaxLines = 10_000;

    public bool IsPreliminary => Code / 100 == 1;

    public bool IsSuccess => Code / 100 == 2;

    public bool WantsMore => Code / 100 == 3;

    /// <summary>What follows the code on the last line.</summary>
    public string Text => Lines[^1][3..].Trim();

    /// <summary>The number in an answer to SIZE.</summary>
    public long? Size => IsSuccess && long.TryParse(Text, NumberStyles.None, CultureInfo.InvariantCulture, out var size) ? size : null;

    /// <summary>The time in an answer to MDTM.</summary>
    public DateTimeOffset? Time =>
        IsSuccess
        && DateTimeOffset.TryParseExact(
            Text.Split('.')[0],
            "yyyyMMddHHmmss",
            CultureInfo.InvariantCulture,
            DateTimeStyles.AssumeUniversal,
            out var time
        )
            ? time
            : null;

    /// <summary>The name in an answer to PWD.</summary>
    public string? Directory =>
        IsSuccess && Lines[0].IndexOf('"') is > 0 and var first && Lines[0].LastIndexOf('"') is var last && last > first
            ? Lines[0][(first + 1)..last].Replace("\"\"", "\"", StringComparison.Ordinal)
            : null;

    public static async Task<ServerReply> ReadAsync(PeerConnection control, CancellationToken cancellation)
    {
        var lines = new List<string>();
        for (var count = 0; count < MaxLines; count++)
        {
            var line = await control.ReadLineAsync(cancellation) ?? throw new IOException("the server closed the connection");
            // Some servers put an empty line between replies.
            if (lines.Count == 0 && line.Length == 0)
                continue;
            lines.Add(line);
            if (lines[0] is not [>= '1' and <= '5', >= '0' and <= '9', >= '0' and <= '9', ..])
                throw new IOException($"this is no FTP reply: {line[..Math.Min(line.Length, 80)]}");
            if (
                lines.Count == 1
                    ? line is not [_, _, _, '-', ..]
                    : line.StartsWith(lines[0][..3], StringComparison.Ordinal) && line[3..] is "" or [' ', ..]
            )
            {
                return new ServerReply(int.Parse(line[..3], CultureInfo.InvariantCulture), lines);
            }
        }
        throw new LimitException($"a reply is longer than {MaxLines} lines");
    }

    public override string ToString() => Lines[^1];
}

/// <summary>The server refused something, or reported that it failed.</summary>
internal sealed class RefusalException(string what, ServerReply reply) : IOException($"{what}: {reply}")
{
    public ServerReply Reply => reply;
}

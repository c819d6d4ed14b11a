using Conformance.Apps.Text;
using Conformance.Harness.Ftp.Probe;
using Conformance.Stack.Files;

namespace Conformance.Harness.Ftp.Transcripts;

/// <summary>Compares what crossed a data connection with an exchange's data lines, and finds the line that differs.</summary>
internal sealed class DataComparison(Transcript transcript, Turn turn, Dictionary<string, string> values)
{
    private readonly List<DataEntry> _lines = turn.Data;

    /// <summary>The entries of a listing, with a size where it gives one. Headings and totals are left out.</summary>
    public static IEnumerable<(string Name, bool IsDirectory, long Size)> EntriesOf(string verb, string listing)
    {
        foreach (var line in listing.Split('\n').Select(line => line.TrimEnd('\r')).Where(line => line.Length > 0))
        {
            var entry = verb == "MLSD" ? Listing.ParseEntry(line) : null;
            var name = UnixPath.Name(
                (entry?.Name ?? (verb == "LIST" ? Listing.NameInLongLine(line[0] == 'l' ? line.Split(" -> ")[0] : line) : line)).TrimEnd(
                    '/'
                )
            );
            if (
                name is "" or "." or ".."
                || entry?.IsHeading == true
                || (verb == "LIST" && line.StartsWith("total ", StringComparison.Ordinal))
            )
            {
                continue;
            }

            var isDirectory = entry is null
                ? verb == "LIST" && (line[0] == 'd' || line.Contains("<DIR>", StringComparison.Ordinal))
                : entry.Facts.GetValueOrDefault("type")?.ToLowerInvariant() == "dir";
            var size = entry is null
                ? verb == "LIST"
                    ? line.Split(' ', StringSplitOptions.RemoveEmptyEntries).ElementAtOrDefault(4)
                    : null
                : entry.Facts.GetValueOrDefault("size");
            yield return (name, isDirectory, long.TryParse(size, out var bytes) ? bytes : 0);
        }
    }

    /// <summary>Servers lay listings out in their own ways, so only the names count.</summary>
    public Mismatch? OfNames(string listing)
    {
        if (_lines is [{ Text.IsAnything: true }])
            return null;
        var found = EntriesOf(turn.Verb, listing).Select(entry => entry.Name).ToHashSet();
        var expected = _lines
            .SelectMany(line => EntriesOf(turn.Verb, WireText.Decode(line.Render(values))).Select(entry => (entry.Name, line.Line)))
            .ToList();
        var missing = expected.FindAll(entry => !found.Contains(entry.Name));
        var extra = found.Except(expected.Select(entry => entry.Name)).ToList();
        if (missing.Count + extra.Count == 0)
            return null;
        var problem = missing.Count > 0 ? $"the listing lacks \"{missing[0].Name}\"" : $"the listing also has \"{extra[0]}\"";
        return new Mismatch(transcript, missing.Count > 0 ? missing[0].Line : LastLine, problem)
        {
            Diff = Mismatch.Between(
                transcript,
                missing.ConvertAll(entry => entry.Line),
                extra.Select(name => $"<< {Template.Escape(name)}")
            ),
        };
    }

    /// <summary>With <paramref name="isPrefix"/>, the shorter of the two need only be the start of the other.</summary>
    public Mismatch? OfContent(ReadOnlySpan<byte> actual, string subject, bool isPrefix = false)
    {
        if (_lines is [{ Text.IsAnything: true }])
            return null;
        var offset = 0;
        foreach (var line in _lines)
        {
            // A line with a pattern stands for one line of the data.
            var rest = actual[offset..];
            var expected = line.Text?.Varies == true ? null : line.Render(values);
            var found = rest[
                ..(
                    expected is null
                        ? rest.IndexOf((byte)'\n') is >= 0 and var end
                            ? end + 1
                            : rest.Length
                        : Math.Min(expected.Length, rest.Length)
                )
            ];
            var fits =
                expected is null ? found.Length <= TranscriptParser.MaxLineLength && line.Text!.Matches(WireText.Decode(found), values)
                : isPrefix ? expected.AsSpan().StartsWith(found)
                : found.SequenceEqual(expected);
            if (!fits)
            {
                var at = offset + found.CommonPrefixLength(expected);
                return Differs(
                    line.Line,
                    [line.Line],
                    found,
                    line.Text is null,
                    at == actual.Length
                        ? $"{subject} data that ends early, after {at} bytes"
                        : $"{subject} data that differs from byte {at} on"
                );
            }

            offset += found.Length;
        }

        return offset == actual.Length || isPrefix
            ? null
            : Differs(
                LastLine,
                [],
                actual[offset..Math.Min(actual.Length, offset + 60)],
                isBinary: false,
                $"{subject} {actual.Length - offset} bytes more than the {offset} expected"
            );
    }

    private int LastLine => _lines.Count > 0 ? _lines[^1].Line : turn.Line;

    private Mismatch Differs(int line, int[] expectedLines, ReadOnlySpan<byte> found, bool isBinary, string problem)
    {
        var mark = Transcript.IsUpload(turn.Verb) ? ">>" : "<<";
        string[] shown = found.IsEmpty
            ? []
            : [isBinary ? $"{mark}= {Convert.ToBase64String(found)}" : $"{mark} {Template.Escape(WireText.Decode(found))}"];
        return new Mismatch(transcript, line, problem) { Diff = Mismatch.Between(transcript, expectedLines, shown) };
    }
}

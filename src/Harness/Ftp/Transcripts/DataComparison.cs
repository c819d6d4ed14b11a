using Conformance.Apps.Text;

namespace Conformance.Harness.Ftp.Transcripts;

/// <summary>Compares what crossed a data connection with a turn's data lines, and finds the line that differs.</summary>
internal sealed class DataComparison(Transcript transcript, Turn turn, Dictionary<string, string> values)
{
    // Surplus data may be of any length, and this much of it fits on one row of a diff.
    private const int SurplusBytesShown = 60;

    private readonly List<DataEntry> _lines = turn.Data;

    /// <summary>The entries of a listing, with a size where it gives one. Headings and totals are left out.</summary>
    public static IEnumerable<(string Name, bool IsDirectory, long Size)> EntriesOf(string verb, string listing)
    {
        foreach (var line in listing.Split('\n').Select(line => line.TrimEnd('\r')).Where(line => line.Length > 0))
        {
            if (ListingLine.Read(verb, line) is { } entry)
                yield return (entry.Name, entry.IsDirectory, entry.Size);
        }
    }

    /// <summary>Servers lay listings out in their own ways, so only the names count.</summary>
    public Mismatch? OfNames(string listing)
    {
        if (turn.AllowsAnyData)
            return null;
        var found = EntriesOf(turn.Verb, listing).Select(entry => entry.Name).ToHashSet();
        var expected = _lines
            .SelectMany(line => EntriesOf(turn.Verb, WireText.Decode(line.Render(values))).Select(entry => (entry.Name, line.Line)))
            .ToList();
        var missing = expected.FindAll(entry => !found.Contains(entry.Name));
        var extra = found.Except(expected.Select(entry => entry.Name)).ToList();
        if (missing.Count == 0 && extra.Count == 0)
            return null;
        var extraLines = extra.Select(name => $"<< {Template.Escape(name)}");
        var diff = Mismatch.Between(transcript, missing.ConvertAll(entry => entry.Line), extraLines);
        if (missing.Count > 0)
            return new Mismatch(transcript, missing[0].Line, $"the listing lacks \"{missing[0].Name}\"") { Diff = diff };
        return new Mismatch(transcript, LastLine, $"the listing also has \"{extra[0]}\"") { Diff = diff };
    }

    /// <summary>With <paramref name="isPrefix"/>, the shorter of the two need only be the start of the other.</summary>
    public Mismatch? OfContent(ReadOnlySpan<byte> actual, string subject, bool isPrefix = false)
    {
        if (turn.AllowsAnyData)
            return null;
        var offset = 0;
        foreach (var line in _lines)
        {
            var rest = actual[offset..];
            byte[] expected = [];
            ReadOnlySpan<byte> found;
            bool fits;
            if (line.Text is { Varies: true } pattern)
            {
                // A line with a pattern has no fixed length, so it stands for one line of the data.
                var lineEnd = rest.IndexOf((byte)'\n');
                found = lineEnd < 0 ? rest : rest[..(lineEnd + 1)];
                fits = found.Length <= TranscriptParser.MaxLineLength && pattern.Matches(WireText.Decode(found), values);
            }
            else
            {
                expected = line.Render(values);
                found = rest[..Math.Min(expected.Length, rest.Length)];
                fits = isPrefix ? expected.AsSpan().StartsWith(found) : found.SequenceEqual(expected);
            }

            if (!fits)
            {
                var at = offset + found.CommonPrefixLength(expected);
                var how = at == actual.Length ? $"ends early, after {at} bytes" : $"differs from byte {at} on";
                return Differs(line.Line, [line.Line], found, isBinary: line.Text is null, $"{subject} data that {how}");
            }

            offset += found.Length;
        }

        if (offset == actual.Length || isPrefix)
            return null;
        var surplus = actual[offset..];
        var shown = surplus[..Math.Min(surplus.Length, SurplusBytesShown)];
        return Differs(LastLine, [], shown, isBinary: false, $"{subject} {surplus.Length} bytes more than the {offset} expected");
    }

    private int LastLine => _lines.Count > 0 ? _lines[^1].Line : turn.Line;

    private Mismatch Differs(int line, int[] expectedLines, ReadOnlySpan<byte> found, bool isBinary, string problem)
    {
        var mark = Transcript.IsUpload(turn.Verb) ? ">>" : "<<";
        var shown = new List<string>();
        if (!found.IsEmpty)
            shown.Add(isBinary ? $"{mark}= {Convert.ToBase64String(found)}" : $"{mark} {Template.Escape(WireText.Decode(found))}");
        return new Mismatch(transcript, line, problem) { Diff = Mismatch.Between(transcript, expectedLines, shown) };
    }
}

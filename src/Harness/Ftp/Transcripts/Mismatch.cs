using Conformance.Harness.Core.Observing;
using DiffPlex.DiffBuilder;
using DiffPlex.DiffBuilder.Model;

namespace Conformance.Harness.Ftp.Transcripts;

/// <summary>A peer departed from a transcript at a line.</summary>
internal sealed class Mismatch(Transcript transcript, int line, string problem) : ViolationException($"{transcript.Name}:{line}: {problem}")
{
    // Nobody reads a longer diff, and the time to compute one grows with the square of its length.
    private const int MaxDiffLines = 200;

    public int Line => line;

    public string Problem => problem;

    /// <summary>A diff of some of a transcript's lines against what happened. Each row is a sign, a line number and the text.</summary>
    public static IReadOnlyList<string> Between(Transcript transcript, IReadOnlyList<int> lines, IEnumerable<string> actual)
    {
        var expected = string.Join('\n', lines.Take(MaxDiffLines).Select(transcript.Quote));
        var diff = InlineDiffBuilder.Diff(expected, string.Join('\n', actual.Take(MaxDiffLines)), ignoreWhiteSpace: false);
        var rows = new List<string>();
        var next = 0;
        foreach (var row in diff.Lines)
        {
            if (row.Type == ChangeType.Inserted)
            {
                rows.Add($"+      {row.Text}");
                continue;
            }
            var sign = row.Type == ChangeType.Deleted ? '-' : ' ';
            rows.Add($"{sign}{lines[next],5} {row.Text}");
            next++;
        }
        return rows;
    }
}

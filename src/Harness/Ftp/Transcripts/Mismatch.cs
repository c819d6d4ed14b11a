using Conformance.Harness.Core.Observing;
using DiffPlex.DiffBuilder;
using DiffPlex.DiffBuilder.Model;

namespace Conformance.Harness.Ftp.Transcripts;

/// <summary>A peer departed from a transcript at a line.</summary>
internal sealed class Mismatch(Transcript transcript, int line, string problem) : ViolationException($"{transcript.Name}:{line}: {problem}")
{
    private const int MaxDiffLines = 200;

    public int Line => line;

    public string Problem => problem;

    /// <summary>A diff of some of a transcript's lines against what happened. Each row is a sign, a line number and the text.</summary>
    public static IReadOnlyList<string> Between(Transcript transcript, IReadOnlyList<int> lines, IEnumerable<string> actual)
    {
        var expected = string.Join('\n', lines.Take(MaxDiffLines).Select(transcript.Quote));
        var next = 0;
        return
        [
            .. InlineDiffBuilder
                .Diff(expected, string.Join('\n', actual.Take(MaxDiffLines)), ignoreWhiteSpace: false)
                .Lines.Select(row =>
                    row.Type == ChangeType.Inserted
                        ? $"+      {row.Text}"
                        : $"{(row.Type == ChangeType.Deleted ? '-' : ' ')}{lines[next++], 5} {row.Text}"
                ),
        ];
    }
}

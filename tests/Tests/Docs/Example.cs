namespace Conformance.Tests.Docs;

internal enum ExampleKind
{
    Unknown,
    Shell,
    Feature,
    Transcript,
    Baseline,

    /// <summary>Output, a diagram or a synopsis, which there is no way to run.</summary>
    Text,
}

/// <summary>A fenced block in the README or in a page under docs/.</summary>
/// <param name="Page">The page's path from the root of the repository.</param>
/// <param name="Line">The number of the line that opens the block.</param>
/// <param name="Language">The word after the opening fence.</param>
/// <param name="Lines">What stands between the fences.</param>
internal sealed record Example(string Page, int Line, string Language, IReadOnlyList<string> Lines)
{
    private const string Fence = "```";

    public static IReadOnlyList<Example> All { get; } = [.. Pages().SelectMany(Read)];

    public string Text => string.Join('\n', Lines) + "\n";

    public ExampleKind Kind =>
        Language switch
        {
            "sh" => ExampleKind.Shell,
            "gherkin" => ExampleKind.Feature,
            "text" when Text.StartsWith("conform-transcript ", StringComparison.Ordinal) => ExampleKind.Transcript,
            "text" when Text.StartsWith("conform-baseline ", StringComparison.Ordinal) => ExampleKind.Baseline,
            "text" => ExampleKind.Text,
            _ => ExampleKind.Unknown,
        };

    public override string ToString() => $"{Page}:{Line}";

    private static IEnumerable<string> Pages() =>
        Directory
            .EnumerateFiles(Repository.PathOf("docs"), "*.md")
            .Select(path => $"docs/{Path.GetFileName(path)}")
            .Order(StringComparer.Ordinal)
            .Prepend("README.md");

    private static IEnumerable<Example> Read(string page)
    {
        var lines = File.ReadAllLines(Repository.PathOf(page));
        var start = Array.FindIndex(lines, IsFence);
        while (start >= 0)
        {
            var end = Array.FindIndex(lines, start + 1, IsFence);
            if (end < 0)
                throw new InvalidDataException($"{page}:{start + 1}: the block is never closed");

            // A block inside a list is indented as a whole.
            var indent = lines[start].IndexOf(Fence, StringComparison.Ordinal);
            var body = lines[(start + 1)..end].Select(line => line[Math.Min(indent, line.Length)..]);
            yield return new Example(page, start + 1, lines[start].Trim().TrimStart('`'), [.. body]);
            start = Array.FindIndex(lines, end + 1, IsFence);
        }
    }

    private static bool IsFence(string line) => line.TrimStart().StartsWith(Fence, StringComparison.Ordinal);
}

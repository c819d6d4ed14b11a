using System.Text;

namespace Conformance.Tests.Docs;

/// <summary>Holds docs/steps.md to what <c>conform steps</c> prints, and renews the page when asked to.</summary>
[Category("docs")]
internal sealed class StepsPageTests
{
    private const string Variable = "CONFORM_UPDATE_DOCS";
    private const string Renewal = $"{Variable}=1 dotnet test --filter {nameof(StepsPageTests)}";
    private const string Marker = $"<!-- The rest of this page is generated. To renew it, run: {Renewal} -->\n";

    [Test]
    public async Task ThePageListsTheStepsAsTheyAreNow()
    {
        var path = Repository.PathOf("docs/steps.md");
        var page = (await File.ReadAllTextAsync(path)).ReplaceLineEndings("\n");
        Assert.That(page, Does.Contain(Marker));
        var introduction = page[..page.IndexOf(Marker, StringComparison.Ordinal)];
        var current = introduction + Marker + ToMarkdown((await Tool.RunAsync("steps")).RequireSuccess().Output);

        if (Environment.GetEnvironmentVariable(Variable) == "1")
            await File.WriteAllTextAsync(path, current);
        else if (page != current)
            Assert.Fail($"docs/steps.md is out of date. To renew it, run: {Renewal}\n{Golden.Differences(page, current)}");
    }

    /// <summary>The command prints a heading at the margin, its steps indented below it, and then an empty line.</summary>
    private static string ToMarkdown(string listing)
    {
        var markdown = new StringBuilder();
        foreach (var section in listing.Split("\n\n", StringSplitOptions.RemoveEmptyEntries))
        {
            var lines = section.Split('\n');
            var steps = lines.Skip(1).Select(line => line[2..].TrimEnd());
            markdown.Append($"\n## {lines[0]}\n\n```text\n{string.Join('\n', steps)}\n```\n");
        }

        return markdown.ToString();
    }
}

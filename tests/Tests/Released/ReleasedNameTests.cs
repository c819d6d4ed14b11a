using System.Text.RegularExpressions;

namespace Conformance.Tests.Released;

/// <summary>Every name that a release offered is still offered.</summary>
[TestFixtureSource(typeof(Release), nameof(Release.All))]
internal sealed class ReleasedNameTests(Release release)
{
    /// <summary>The build fails unless the PublicAPI files match the code, so it is enough to read them.</summary>
    [Test]
    public void ThePublicApiIsStillThere()
    {
        const string Removed = "*REMOVED*";
        var declared = Directory
            .EnumerateDirectories(Repository.PathOf("src"))
            .SelectMany(project => Directory.EnumerateFiles(project, "PublicAPI.*.txt"))
            .SelectMany(File.ReadLines)
            .ToList();
        var removed = declared.Where(line => line.StartsWith(Removed, StringComparison.Ordinal)).Select(line => line[Removed.Length..]);
        var offered = declared.Except(removed).Select(line => line.Split(" (forwarded")[0]);

        AssertNoneLost(release.Lines("public-api.txt").Except(offered));
    }

    [Test]
    public async Task TheCommandsAreStillThere()
    {
        var commands = await HelpSectionAsync("Commands:", "--help");

        AssertNoneLost(release.Lines("commands.txt").Except(commands.Select(FirstWord)));
    }

    [Test]
    public async Task TheFlagsAreStillThere()
    {
        var released = release.Lines("flags.txt");
        var offered = new List<string>();
        foreach (var command in released.Select(FirstWord).Distinct())
        {
            foreach (var line in await HelpSectionAsync("Options:", command, "--help"))
            {
                // Only the names that start the line count, since a description may mention a flag that has gone.
                var names = Regex.Match(line, @"^  (?:(?<flag>-[^\s,]+)(?:, )?)+").Groups["flag"].Captures;
                offered.AddRange(names.Select(name => $"{command} {name.Value}"));
            }
        }

        AssertNoneLost(released.Except(offered));
    }

    [Test]
    public async Task TheStepsAreStillThere()
    {
        var listed = (await Tool.RunAsync("steps")).RequireSuccess().Output.Split('\n');

        AssertNoneLost(release.Lines("steps.txt").SelectMany(OnePerKeyword).Except(listed.SelectMany(OnePerKeyword)));
    }

    [Test]
    public async Task TheScenarioIdsStillSelectScenarios()
    {
        var listed = (await Tool.RunAsync("check", "--list", "--tags", "@slow or not @slow")).RequireSuccess().Output.Split('\n');
        var lost = new List<string>();
        // An id that is no longer listed may still select, for example when its scenario has become an outline.
        foreach (var id in release.Lines("scenario-ids.txt").Except(listed.Select(FirstWord)))
        {
            var selected = await Tool.RunAsync("check", "--list", "--only", id);
            if (selected.Status != 0 || string.IsNullOrWhiteSpace(selected.Output))
                lost.Add(id);
        }

        AssertNoneLost(lost);
    }

    private static string FirstWord(string line) => line.Trim().Split(' ')[0];

    /// <summary>Turns "Given/When a step" into "Given a step" and "When a step".</summary>
    private static IEnumerable<string> OnePerKeyword(string line)
    {
        var keywords = FirstWord(line);
        var pattern = line.Trim()[keywords.Length..];
        return keywords.Split('/').Select(keyword => keyword + pattern);
    }

    private static async Task<IEnumerable<string>> HelpSectionAsync(string heading, params string[] arguments)
    {
        var help = await Tool.RunAsync(arguments);
        return help.Output.Split('\n').SkipWhile(line => line != heading).Skip(1).TakeWhile(line => line.Length > 0);
    }

    private void AssertNoneLost(IEnumerable<string> names)
    {
        var lost = names.ToList();
        Assert.That(lost, Has.Count.Zero, $"Release {release} offered these, and this build does not:\n{string.Join('\n', lost)}\n");
    }
}

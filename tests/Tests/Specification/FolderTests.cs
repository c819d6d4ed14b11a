namespace Conformance.Tests.Specification;

/// <summary>Which folders under src may use which. A type belongs to the folder of its source file, whatever its namespace.</summary>
internal sealed class FolderTests
{
    private static readonly string[] OurFtpPrograms = ["src/Apps/Ftp", "src/Apps/FtpIo", "src/Apps/UrlGet"];

    [Test]
    public void EveryNameInTheSourceIsResolved() => Assert.That(SourceUses.Unresolved, Is.Empty);

    /// <summary>A folder counts with all that is below it, and the files directly in the parent count as one more folder.</summary>
    [Test]
    public void NoFoldersUseEachOther()
    {
        var arrows = SourceUses.All.Select(Between).DistinctBy(arrow => (arrow.From, arrow.To)).ToLookup(arrow => arrow.From);

        var cycles = arrows
            .SelectMany(from => from)
            .Select(arrow => ShortestCycle(arrow, arrows))
            .OfType<Arrow[]>()
            .DistinctBy(cycle => string.Join(' ', cycle.Select(arrow => arrow.From).Order(StringComparer.Ordinal)))
            .Select(cycle => string.Join('\n', cycle.Select(arrow => $"{arrow.From} -> {arrow.To}: {arrow.Example}")))
            .ToList();

        Assert.That(arrows, Is.Not.Empty);
        Assert.That(cycles, Has.Count.Zero, $"These folders use each other:\n\n{string.Join("\n\n", cycles)}\n");
    }

    [Test]
    public void TheCoreUsesNoOtherFolderOfTheHarness() =>
        AssertUsesNone("src/Harness/Core", used => used.IsUnder("src/Harness") && !used.IsUnder("src/Harness/Core"));

    [Test]
    public void TheCoreKnowsNeitherFtpNorTcp() => AssertUsesNone("src/Harness/Core", IsFtpOrTcp);

    /// <summary>If a probe shared a parser with what it judges, their mistakes would cancel out.</summary>
    [TestCase("src/Harness/Ftp")]
    [TestCase("src/Harness/Tcp/Probe")]
    public void AProbeUsesNoneOfOurOwnParsers(string probe) =>
        AssertUsesNone(probe, used => OurFtpPrograms.Any(used.IsUnder) || IsOurFrameParser(used));

    // A link tells its port's address as a MacAddress, which parses nothing.
    private static bool IsOurFrameParser(SourceType type) => type.IsUnder("src/Stack/Wire") && type.Name != "MacAddress";

    private static bool IsFtpOrTcp(SourceType type)
    {
        if (OurFtpPrograms.Any(type.IsUnder) || type.IsUnder("src/Stack/Tcp"))
            return true;
        var isNamedSo = type.Name.StartsWith("Ftp", StringComparison.Ordinal) || type.Name.StartsWith("Tcp", StringComparison.Ordinal);
        return isNamedSo && (type.IsUnder("src/Apps") || type.IsUnder("src/Stack"));
    }

    private static void AssertUsesNone(string folder, Func<SourceType, bool> isForbidden)
    {
        var uses = SourceUses.All.Where(use => use.User.IsUnder(folder)).ToList();
        var forbidden = uses.Where(use => isForbidden(use.Used)).ToList();

        Assert.That(uses, Is.Not.Empty, $"No code was found in {folder}.");
        Assert.That(forbidden, Has.Count.Zero, string.Join('\n', forbidden));
    }

    /// <summary>The two siblings at which the paths of a use part. "parent/*.cs" stands for the files directly in the parent.</summary>
    private static Arrow Between(TypeUse use)
    {
        var from = $"{use.User.Folder}/*.cs".Split('/');
        var to = $"{use.Used.Folder}/*.cs".Split('/');
        var depth = from.AsSpan().CommonPrefixLength(to) + 1;
        return new Arrow(string.Join('/', from[..depth]), string.Join('/', to[..depth]), use);
    }

    /// <summary>The shortest way round that starts with this arrow, found breadth first, or null if there is none.</summary>
    private static Arrow[]? ShortestCycle(Arrow first, ILookup<string, Arrow> arrows)
    {
        var paths = new Queue<Arrow[]>([[first]]);
        var reached = new HashSet<string> { first.To };
        while (paths.TryDequeue(out var path))
        {
            if (path[^1].To == first.From)
                return path;
            foreach (var next in arrows[path[^1].To])
            {
                if (reached.Add(next.To))
                    paths.Enqueue([.. path, next]);
            }
        }

        return null;
    }

    /// <summary>One folder uses a sibling.</summary>
    private sealed record Arrow(string From, string To, TypeUse Example);
}

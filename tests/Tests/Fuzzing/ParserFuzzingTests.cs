using Conformance.Fuzzing.Inputs;
using Conformance.Fuzzing.Parsers;
using Conformance.Fuzzing.Targets;

namespace Conformance.Tests.Fuzzing;

[Category("fuzzing")]
internal sealed class ParserFuzzingTests
{
    private const int Mutated = 500;

    private static readonly Corpus Shared = new();

    private static IEnumerable<string> Targets => FuzzTarget.All.Select(target => target.Name);

    [TestCaseSource(nameof(Targets))]
    public void ATargetSurvivesItsSeedsAndTheirMutations(string name)
    {
        var target = FuzzTarget.Find(name)!;
        List<byte[]> seeds;
        lock (Shared)
            seeds = ParserFuzzer.SeedsOf(target, Shared);
        using var fuzzer = new ParserFuzzer(target);

        fuzzer.Run(seeds.Concat(Mutations.Of(seeds, target.Separator, 1).Take(Mutated)), TimeSpan.MaxValue, CancellationToken.None);

        Assert.That(fuzzer.Findings.Select(finding => $"{finding.Message}: {Convert.ToBase64String(finding.Input)}"), Is.Empty);
        Assert.That(fuzzer.Executions, Is.GreaterThan(Mutated));
    }

    [Test]
    public async Task PastFindingsStayFixed()
    {
        var directory = Repository.PathOf("tests/findings");

        var ran = await Tool.RunAsync("fuzz", "--replay", directory);

        Assert.That(
            ran.RequireSuccess().Output.Split('\n').Count(line => line.StartsWith("pass ", StringComparison.Ordinal)),
            Is.EqualTo(Directory.GetFiles(directory).Length)
        );
    }

    [Test]
    public void AFindingIsShrunkAndReadBackAsItWasSaved()
    {
        using var directory = new TemporaryDirectory();
        using var fuzzer = new ParserFuzzer(
            new FuzzTarget("slip", "", input => InvariantException.Require(input.AsSpan().IndexOf("\xFF\0"u8) < 0, "no"), _ => [])
        );

        fuzzer.Run(
            [
                [1, 2],
                [.. "one\ntwo \xFF\0 three\nfour"u8],
                [.. "\xFF\0 again"u8],
            ],
            TimeSpan.MaxValue,
            CancellationToken.None
        );

        var saved = SavedInput.Load(fuzzer.Findings.Single().Save(directory.Path), null);
        Assert.That((saved.Target, Convert.ToHexString(saved.Input)), Is.EqualTo(("slip", "C3BF00")));
    }

    [Test]
    public void MemoryOutOfProportionIsAFinding() =>
        Assert.That(
            Examiner.Run(new FuzzTarget("", "", _ => GC.KeepAlive(new byte[80 << 20]), _ => []), [1])?.Signature,
            Is.EqualTo("memory")
        );

    [Test]
    public async Task TheCommandListsAndRunsTargets()
    {
        var (list, run) = (await Tool.RunAsync("fuzz", "--list"), await Tool.RunAsync("fuzz", "url", "--time", "0.1", "--seed", "5"));

        Assert.That(list.Output.Split('\n')[..^1].Select(line => line.Split(' ')[0]), Is.EqualTo(Targets));
        Assert.That(run.RequireSuccess().Output, Does.Match(@"url: [1-9]\d* inputs? in .* 0 findings \(seed 5\)"));
    }

    [Test, Category("interop")]
    public async Task AflFindsNewPaths()
    {
        Outside.Require(File.Exists("/usr/bin/afl-fuzz"), "afl-fuzz");
        using var directory = new TemporaryDirectory();

        (
            await Outside.RunAsync(Repository.Conform, ["fuzz", "telnet", "--afl", "--jobs", "1", "--time", "5", "-o", directory.Path])
        ).RequireSuccess();

        Assert.That(directory.Entries, Has.Some.Contains("+cov"));
    }

    [TestCase("no target \"nothing\"", "nothing")]
    [TestCase("name a target")]
    [TestCase("--allow-remote", "ftp://server.invalid/")]
    [TestCase("needs to write", "ftp://localhost/", "--read-only")]
    [TestCase("are for our parsers", "ftp://localhost/", "--afl")]
    public async Task BadInputIsNamed(string message, params string[] arguments)
    {
        var ran = await Tool.RunAsync(["fuzz", .. arguments]);

        Assert.That((ran.Status, ran.Error.Contains(message, StringComparison.Ordinal)), Is.EqualTo((2, true)), ran.Error);
    }
}

using System.Collections.Concurrent;
using Conformance.Apps.Ftp.Server;
using Conformance.Fuzzing.Walks;
using Conformance.Harness.Machine.World;
using Conformance.Harness.Text;
using Conformance.Tests.Faults;
using static Conformance.Tests.Faults.Sabotage;

namespace Conformance.Tests.Fuzzing;

[Category("fuzzing")]
[Category("long")]
internal sealed class WalkTests
{
    private const string ReadOnlyPolicy = "nothing can be written";

    [TestCase("APPE replaces the file", "> APPE")]
    [TestCase("STOR ignores REST", "> REST")]
    [TestCase("an upload ends at the first short read", "> STOR")]
    [TestCase("a refused DELE ends the login", "> DELE")]
    [TestCase("a refused STOR ends the connection", "> STOR")]
    [TestCase("the offset of a refused RETR stays", "> REST")]
    [TestCase("STOR into a missing directory ends in 226", "> STOR")]
    [TestCase("a rename onto itself deletes the file", "> RNTO")]
    [TestCase("REST to the end sends the whole file", "> REST")]
    [TestCase("a deleted file comes back under APPE", "> DELE")]
    [TestCase("CWD resets the type", "> CWD")]
    public void AFaultIsFoundInAShortTranscript(string fault, string command)
    {
        var findings = Walk(WalkFaults.Named(fault), cleansUp: false).Findings;

        Assert.That(findings.Select(finding => finding.Transcript), Has.Some.Contains(command));
        Assert.That(findings, Has.Count.AtMost(2));
        Assert.That(findings.Where(finding => finding.Commands > 12 || !finding.Replays), Is.Empty);
    }

    [TestCase("APPE fails on a new name", "must create one that is missing")]
    [TestCase("RNTO refuses another directory", "works within one directory")]
    [TestCase("RETR is refused after REST", "RETR works without it")]
    public void ARequiredSuccessThatIsAlwaysRefusedIsOneFinding(string fault, string reason)
    {
        var finding = Walk(WalkFaults.Named(fault)).Findings.Single();

        Assert.That(finding.Message, Does.Contain(reason));
        Assert.That(finding.Replays);
    }

    [Test]
    public void ACommandThatIsAlwaysRefusedIsANote()
    {
        var fuzzer = Walk(Answer("APPE", 550));

        Assert.That(fuzzer.Findings, Is.Empty);
        Assert.That(fuzzer.Notes, Has.One.StartsWith("APPE was refused every time"));
    }

    [TestCase("NOOP is not answered")]
    [TestCase("NLST is empty")]
    [TestCase("SIZE is always 0")]
    [TestCase("CWD accepts a missing name")]
    [TestCase("a missing file is sent as an empty one")]
    [TestCase("a session's second upload is stored empty")]
    [TestCase("TYPE, MODE and STRU accept anything")]
    [TestCase("every upload has a wrong first byte")]
    [TestCase("every refusal ends the session")]
    public void ABrokenInstrumentIsOneFindingAndHidesNoOtherFault(string fault)
    {
        var findings = Walk(All(WalkFaults.Named("APPE replaces the file"), WalkFaults.Named(fault)), cleansUp: false).Findings;

        Assert.That(findings.Select(finding => finding.Transcript.Contains("> APPE", StringComparison.Ordinal)), Is.EqualTo([false, true]));
        Assert.That(findings.Where(finding => !finding.Replays), Is.Empty);
    }

    [Test]
    public void NothingIsFoundInOurServer()
    {
        var fuzzer = Walk(_ => { });

        Assert.That(fuzzer.Findings, Is.Empty);
        Assert.That(fuzzer.Notes, Is.Empty);
        Assert.That(fuzzer.Undecided, Is.LessThan(fuzzer.Walks / 10));
    }

    [TestCaseSource(nameof(LegalNames))]
    public void NothingIsFoundInALegalServer(string name)
    {
        var fuzzer = Walk(LegalServers()[name], cleansUp: name != "nothing can be deleted", seconds: 3);

        Assert.That(fuzzer.Findings, Is.Empty);
        Assert.That(fuzzer.Undecided, Is.LessThanOrEqualTo(fuzzer.Walks / 10));
    }

    [TestCase(false, 1)]
    [TestCase(true, 0)]
    public void ACommandBeforeTheLoginIsAFindingUnlessAnyPasswordWillDo(bool isOpen, int findings)
    {
        var accounts = Options(options => isOpen ? options with { Account = null } : options);

        Assert.That(Walk(All(ShippedFaults.Open("CWD"), accounts)).Findings, Has.Count.EqualTo(findings));
    }

    [Test]
    public void AServerOnWhichNothingCanBeWrittenIsNotWalked() =>
        Assert.That(() => Walk(LegalServers()[ReadOnlyPolicy]), Throws.TypeOf<InputException>().With.Message.Contains("takes no upload"));

    [TestCase("STOR", "takes no upload")]
    [TestCase("PWD", "no walk reached a verdict")]
    public async Task ARunThatJudgesNothingHasStatus2(string verb, string message)
    {
        // The command works until a session has sent TYPE. So the survey gets its answer to PWD, and no walk does.
        var typed = new ConcurrentBag<FtpSession>();
        var refusing = All(Before("TYPE", call => typed.Add(call.Session)), AnswerIf(verb, call => typed.Contains(call.Session), 450));
        await using var server = new NativeFtpd(commands: CommandsOf(refusing));

        var ran = await Tool.RunAsync("fuzz", server.Url, "--seed", "1", "--time", "0.1");

        Assert.That(ran.Status, Is.EqualTo(2), ran.Output);
        Assert.That(ran.Error, Does.Contain(message));
    }

    [Test]
    public async Task ASavedFindingFailsOnItsServerAndPassesOnARightOne()
    {
        await using var faulty = new NativeFtpd(commands: CommandsOf(WalkFaults.Named("APPE replaces the file")));
        await using var right = new NativeFtpd();
        using var directory = new TemporaryDirectory();

        var ran = await Tool.RunAsync("fuzz", faulty.Url, "--seed", "1", "--time", "8", "-o", directory.Path);

        Assert.That(ran.Status, Is.EqualTo(1), ran.Output + ran.Error);
        Assert.That(faulty.Root.Entries, Is.Empty);
        var file = directory[directory.Entries.First()];
        Assert.That((await Tool.RunAsync("replay", faulty.Url, file)).Status, Is.EqualTo(1));
        Assert.That((await Tool.RunAsync("replay", right.Url, file)).Status, Is.Zero);
    }

    [TestCase("vsftpd")]
    [TestCase("pure-ftpd")]
    [TestCase("pyftpdlib")]
    [Category("interop")]
    public async Task NothingIsFoundInARealServer(string name)
    {
        using var peer = await Peer.StartAsync(name);

        (await Tool.RunAsync("fuzz", peer.Url, "--seed", "1", "--time", "3")).RequireSuccess();

        Assert.That(peer.Root.Entries, Is.Empty);
    }

    /// <summary>Prints the figures of docs/fuzzing.md.</summary>
    [Test]
    [Explicit("It takes a minute.")]
    public void NearlyAllPlantedFaultsAreFound()
    {
        int[] seeds = [1, 2, 3];
        var runs = new List<int>();
        foreach (var fault in WalkFaults.Shared.Concat(WalkFaults.Fresh))
        {
            var findings = Array.ConvertAll(seeds, seed => Walk(WalkFaults.Named(fault), cleansUp: false, seed: seed).Findings.Count);
            TestContext.Out.WriteLine($"{string.Join(' ', findings)}  {fault}");
            runs.AddRange(findings);
        }

        Assert.That(runs.Count(findings => findings > 0), Is.AtLeast(runs.Count * 8 / 10));
    }

    private static IEnumerable<string> LegalNames() => LegalServers().Keys.Where(name => name != ReadOnlyPolicy);

    /// <summary>The servers and the policies that the scenarios must not accuse either.</summary>
    private static Dictionary<string, Action<Testbed>> LegalServers() =>
        LegalServerTests.Servers.Concat(LegalServerTests.Policies).ToDictionary();

    /// <param name="fault">Alters our server.</param>
    /// <param name="cleansUp">Whether the server still lets the fuzzer remove its files.</param>
    /// <param name="seconds">How long to walk, in the simulation's time.</param>
    /// <param name="seed">The fuzzer's seed.</param>
    private static ServerFuzzer Walk(Action<Testbed> fault, bool cleansUp = true, int seconds = 10, int seed = 1)
    {
        var check = new SimulatedCheck().With(fault);
        var fuzzer = new ServerFuzzer(check.Testbed.Site, seed, TimeSpan.FromSeconds(seconds));
        check.Testbed.Simulator.Run(() =>
        {
            check.Testbed.Start();
            return fuzzer.RunAsync(CancellationToken.None);
        });
        if (cleansUp)
            check.AssertDiskAsFound();
        return fuzzer;
    }
}

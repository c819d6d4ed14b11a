using Conformance.Fuzzing.Walks;
using Conformance.Harness.Machine.World;
using Conformance.Tests.Faults;

namespace Conformance.Tests.Fuzzing;

[Category("fuzzing")]
internal sealed class WalkTests
{
    [TestCase("APPE replaces the file", "> APPE")]
    [TestCase("STOR ignores REST", "> REST")]
    [TestCase("an upload ends at the first short read", "> STOR")]
    public void AFaultIsFoundInAShortTranscript(string fault, string command)
    {
        var findings = Walk(ShippedFaults.List.Single(one => one.Name == fault).Apply).Findings;

        Assert.That(findings.Select(finding => finding.Transcript), Has.Some.Contains(command));
        Assert.That(findings.Where(finding => finding.Commands > 12 || !finding.Replays), Is.Empty);
    }

    [Test]
    public void NothingIsFoundInOurServer()
    {
        var fuzzer = Walk(_ => { });

        Assert.That(fuzzer.Findings, Is.Empty);
        Assert.That(fuzzer.Undecided, Is.LessThan(fuzzer.Walks / 10));
    }

    [Test]
    public async Task ASavedFindingFailsOnItsServerAndPassesOnARightOne()
    {
        var broken = new SimulatedCheck()
            .With(ShippedFaults.List.Single(one => one.Name == "APPE replaces the file").Apply)
            .Testbed.Commands;
        await using NativeFtpd faulty = new(commands: broken),
            right = new();
        using var directory = new TemporaryDirectory();

        var ran = await Tool.RunAsync("fuzz", faulty.Url, "--seed", "1", "--time", "8", "-o", directory.Path);

        Assert.That((ran.Status, faulty.Root.Entries.Count()), Is.EqualTo((1, 0)), ran.Output + ran.Error);
        var file = directory[directory.Entries.First()];
        Assert.That(
            ((await Tool.RunAsync("replay", faulty.Url, file)).Status, (await Tool.RunAsync("replay", right.Url, file)).Status),
            Is.EqualTo((1, 0))
        );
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

    /// <summary>For 10 s of the simulation's time.</summary>
    private static ServerFuzzer Walk(Action<Testbed> fault)
    {
        var check = new SimulatedCheck().With(fault);
        var fuzzer = new ServerFuzzer(check.Testbed.Site, 1, TimeSpan.FromSeconds(10));
        check.Testbed.Simulator.Run(() =>
        {
            check.Testbed.Start();
            return fuzzer.RunAsync(CancellationToken.None);
        });
        check.AssertDiskAsFound();
        return fuzzer;
    }
}

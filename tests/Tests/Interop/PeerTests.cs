using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Scheduling;
using Conformance.Harness.Ftp;
using Conformance.Harness.Ftp.Probe;
using Conformance.Harness.Reports;
using Conformance.Harness.Running;

namespace Conformance.Tests.Interop;

/// <summary>The suite against real servers. The golden results are also what findings quote as "others".</summary>
[Category("interop")]
[Category("long")]
internal sealed class PeerTests
{
    // A fault such as mishandling a command in two pieces shows only if the server reads each piece in time.
    private const int MostMissesOnABusyMachine = 4;
    private const int TriesAlone = 3;

    /// <summary>Most of the time goes on waiting for the servers' own hangs, so two servers wait side by side.</summary>
    [TestCase("proftpd", "twisted")]
    [TestCase("ftp-srv", "inetutils")]
    [TestCase("pure-ftpd", "vsftpd")]
    [TestCase("pyftpdlib", "aioftp")]
    public Task AreJudgedAsTheyWereBefore(string one, string other) => Task.WhenAll(CompareAsync(one), CompareAsync(other));

    [TestCase("vsftpd", "", true, "ftp")]
    [TestCase("pyftpdlib", "", true, "ftp")]
    [TestCase("vsftpd", "explicit", false, "ftpes")]
    [TestCase("vsftpd", "implicit", false, "ftps")]
    public async Task IsJudgedOverIpv6AndTls(string name, string tls, bool ipv6, string scheme)
    {
        using var peer = await Peer.StartAsync(name, tls, ipv6);

        var ran = await Tool.RunAsync(
            "check",
            peer.Url.Replace("ftp:", $"{scheme}:", StringComparison.Ordinal),
            "--verbose",
            "--only",
            "ftp.ipv6,ftp.implicit,ftp.epsv.download,ftp.eprt.upload,ftp.stor,ftp.rest.upload,ftp.early.dele,ftp.tls.download"
        );

        ran.RequireSuccess();
        Assert.That(
            ran.Output,
            Does.Contain("pass   ftp.eprt.upload")
                .And.Contain(
                    ipv6 ? "pass   ftp.ipv6.epsv"
                    : scheme == "ftps" ? "pass   ftp.implicit.transfer"
                    : "pass   ftp.tls.download"
                )
        );
        Assert.That(peer.Root.Entries, Is.Empty);
    }

    /// <summary>A new finding always fails the test. A known one that was missed must show when its scenario runs by itself.</summary>
    private static async Task CompareAsync(string name)
    {
        var lines = (await JudgeAsync(name, FtpTarget.Selection)).Split('\n');
        var known = (await File.ReadAllLinesAsync(Repository.PathOf($"golden/ftp-server/peers/{name}.verified.txt"))).Select(Words);
        var faults = known.Where(words => words is [_, "fail" or "warn", ..]).Select(words => words[0]).ToHashSet();
        var misses = lines.Index().Where(line => IsMiss(line.Item) && faults.Contains(Words(line.Item)[0]));
        foreach (var (at, line) in misses.Take(MostMissesOnABusyMachine).ToList())
        {
            await TestContext.Out.WriteLineAsync($"{name}: \"{line}\" is judged again by itself");
            for (var tries = 0; tries < TriesAlone && IsMiss(lines[at]); tries++)
                lines[at] = (await JudgeAsync(name, FtpTarget.Selection with { Only = [Words(line)[0]] })).Split('\n')[0];
        }

        await Golden.VerifyAsync("ftp-server/peers", name, string.Join('\n', lines));
    }

    private static bool IsMiss(string line) => Words(line) is [_, "pass" or "skip", ..];

    private static string[] Words(string line) => line.Split(' ');

    private static async Task<string> JudgeAsync(string name, Selection selection)
    {
        using var peer = await Peer.StartAsync(name, tls: name is "vsftpd" or "proftpd" or "pure-ftpd" or "pyftpdlib" ? "explicit" : "");
        peer.Root.Write("a", "the owner's file");
        using var target = new FtpTarget(FtpSite.OnSockets(FtpUrl.Parse(peer.Url))) { WantsOverlap = true };
        var runner = new Runner(target, selection.Apply(FeatureLoader.BuiltIn)) { Overlaps = true };

        var report = await runner.RunAsync(CancellationToken.None);

        // A server's own races show now and then on a busy machine, and are rightly no more than a note.
        var notes = report.Notes.Where(note => !note.StartsWith("Seen once", StringComparison.Ordinal));
        Assert.That(SimulatedCheck.Lines(report, Status.Error).Concat(notes), Is.Empty);
        Assert.That(peer.Root.Entries, Is.EqualTo((string[])["a"]));
        return PeerBehaviour.Record(report);
    }
}

using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Scheduling;
using Conformance.Harness.Ftp;
using Conformance.Harness.Ftp.Probe;
using Conformance.Harness.Reports;
using Conformance.Harness.Running;

namespace Conformance.Tests.Interop;

/// <summary>The suite against real servers. The golden results are also what findings quote as "others".</summary>
[Category("interop")]
internal sealed class PeerTests
{
    [TestCase("vsftpd")]
    [TestCase("proftpd")]
    [TestCase("pure-ftpd")]
    [TestCase("pyftpdlib")]
    [TestCase("twisted")]
    [TestCase("aioftp")]
    [TestCase("ftp-srv")]
    [TestCase("inetutils")]
    public async Task IsJudgedTheSameWayTwice(string name)
    {
        // Most of the time goes on waiting for the servers' own hangs, so the two runs wait side by side.
        var runs = await Task.WhenAll(JudgeAsync(name), JudgeAsync(name));

        Assert.That(Golden.Differences(runs[0], runs[1]), Is.Empty);
        await Golden.VerifyAsync("ftp-server/peers", name, runs[0]);
    }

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

    private static async Task<string> JudgeAsync(string name)
    {
        using var peer = await Peer.StartAsync(name, tls: name is "vsftpd" or "proftpd" or "pure-ftpd" or "pyftpdlib" ? "explicit" : "");
        peer.Root.Write("a", "the owner's file");
        using var target = new FtpTarget(FtpSite.OnSockets(FtpUrl.Parse(peer.Url))) { WantsOverlap = true };
        var runner = new Runner(target, FtpTarget.Selection.Apply(FeatureLoader.BuiltIn)) { Overlaps = true };

        var report = await runner.RunAsync(CancellationToken.None);

        // A server's own races show now and then on a busy machine, and are rightly no more than a note.
        var notes = report.Notes.Where(note => !note.StartsWith("Seen once", StringComparison.Ordinal));
        Assert.That(SimulatedCheck.Lines(report, Status.Error).Concat(notes), Is.Empty);
        Assert.That(peer.Root.Entries, Is.EqualTo((string[])["a"]));
        return PeerBehaviour.Record(report);
    }
}

using System.Diagnostics;
using System.Net;
using Conformance.Fuzzing.Walks;
using Conformance.Harness.Core.Text;
using Conformance.Harness.Ftp.Probe;
using Conformance.Harness.Ftp.Transcripts;
using Conformance.Harness.Text;
using static Conformance.Cli.ProgressLine;

namespace Conformance.Cli;

/// <summary>conform fuzz URL</summary>
internal sealed class ServerFuzzing(Terminal terminal, FuzzRun run)
{
    private readonly ProgressLine _progress = new(terminal);

    public async Task<int> RunAsync(string replayCommand, FtpSite site, bool allowsRemote, CancellationToken cancellation)
    {
        RequireWalkable(site, allowsRemote);
        run.RequireWritable();
        var clock = Stopwatch.StartNew();
        var fuzzer = new ServerFuzzer(site, run.Seed, run.Time);
        fuzzer.OnWalk = () => _progress.Show(Tally(site, fuzzer));
        fuzzer.OnFinding = finding => Report(finding, fuzzer.Findings.Count, replayCommand);
        await fuzzer.RunAsync(cancellation);
        fuzzer.Notes.ForEach(_progress.Say);
        var undecided = $"{Count(fuzzer.Undecided, "walk")} ended early, where the model could no longer tell";
        _progress.Say($"{Tally(site, fuzzer)} in {clock.Elapsed.TotalSeconds:0.0} s; {undecided} (seed {run.Seed})");
        if (fuzzer.Findings.Count > 0)
            return 1;
        if (cancellation.IsCancellationRequested)
            return 2;
        if (fuzzer.Undecided == fuzzer.Walks)
            throw new InputException($"no walk reached a verdict, so the server was not judged; the last ended so: {fuzzer.WhyUndecided}");
        return 0;
    }

    private static string Tally(FtpSite site, ServerFuzzer fuzzer) =>
        $"{site.Url}: {Count(fuzzer.Walks, "walk")}, {Count(fuzzer.Commands, "command")}, {Count(fuzzer.Findings.Count, "finding")}";

    /// <summary>A name is not looked up, because it could lead somewhere else the next time.</summary>
    private static void RequireWalkable(FtpSite site, bool allowsRemote)
    {
        var host = site.Url.Host;
        var isLoopback = IPAddress.TryParse(host, out var address) && IPAddress.IsLoopback(address);
        if (!allowsRemote && !isLoopback && !host.Equals("localhost", StringComparison.OrdinalIgnoreCase))
        {
            throw new InputException(
                $"{host} is not loopback; a walk sends thousands of commands, so say --allow-remote if the server is yours to test"
            );
        }

        if (site.ReadOnly)
            throw new InputException("a walk needs to write, so it cannot be --read-only");
    }

    private void Report(WalkFinding finding, int number, string replayCommand)
    {
        var file = Path.Join(run.Directory, $"walk-{run.Seed}-{number}{Transcript.Extension}");
        TextFile.Write(file, finding.Transcript);
        _progress.Say($"FINDING in {Count(finding.Commands, "command")}: {finding.Message}");
        _progress.Say($"  Rerun: {replayCommand} {Flags.Quote(file)}");
        if (!finding.Replays)
            _progress.Say("  A replay has not shown it again.");
    }
}

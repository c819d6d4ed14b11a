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
    public async Task<int> RunAsync(string replayCommand, FtpSite site, bool allowsRemote, CancellationToken cancellation)
    {
        RequireWalkable(site, allowsRemote);
        run.RequireWritable();
        var (progress, clock) = (new ProgressLine(terminal), Stopwatch.StartNew());
        ServerFuzzer? fuzzer = null;
        string Tally() =>
            $"{site.Url}: {Count(fuzzer!.Walks, "walk")}, {Count(fuzzer.Commands, "command")}, {Count(fuzzer.Findings.Count, "finding")}";
        fuzzer = new ServerFuzzer(site, run.Seed, run.Time)
        {
            OnWalk = finding =>
            {
                if (finding is not null)
                {
                    var file = Path.Join(run.Directory, $"walk-{run.Seed}-{fuzzer!.Findings.Count}{Transcript.Extension}");
                    TextFile.Write(file, finding.Transcript);
                    var rerun = $"\n  Rerun: {replayCommand} {Flags.Quote(file)}";
                    var doubt = finding.Replays ? "" : "\n  A replay has not shown it again.";
                    progress.Say($"FINDING in {Count(finding.Commands, "command")}: {finding.Message}{rerun}{doubt}");
                }
                progress.Show(Tally());
            },
        };
        await fuzzer.RunAsync(cancellation);
        fuzzer.Notes.ForEach(progress.Say);
        progress.Say(
            $"{Tally()} in {clock.Elapsed.TotalSeconds:0.0} s; {Count(fuzzer.Undecided, "walk")} ended early, where the model could no longer tell (seed {run.Seed})"
        );
        return fuzzer.Findings.Count > 0 ? 1
            : cancellation.IsCancellationRequested || fuzzer.Undecided == fuzzer.Walks ? 2
            : 0;
    }

    /// <summary>A name is not looked up, because it could lead somewhere else the next time.</summary>
    private static void RequireWalkable(FtpSite site, bool allowsRemote)
    {
        var host = site.Url.Host;
        if (
            !allowsRemote
            && !host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
            && !(IPAddress.TryParse(host, out var address) && IPAddress.IsLoopback(address))
        )
        {
            throw new InputException(
                $"{host} is not loopback; a walk sends thousands of commands, so say --allow-remote if the server is yours to test"
            );
        }

        if (site.ReadOnly)
            throw new InputException("a walk needs to write, so it cannot be --read-only");
    }
}

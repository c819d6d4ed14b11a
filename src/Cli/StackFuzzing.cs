using System.Diagnostics;
using Conformance.Fuzzing.Scripts;
using Conformance.Harness.Core.Scheduling;
using Conformance.Harness.Core.Text;
using Conformance.Harness.Text;
using static Conformance.Cli.ProgressLine;

namespace Conformance.Cli;

/// <summary>conform fuzz tcp://...</summary>
internal sealed class StackFuzzing(Terminal terminal, FuzzRun run, string checkCommand)
{
    private readonly ProgressLine _progress = new(terminal);

    public async Task<int> RunAsync(IRevivableTarget target, ITargetControl? control, CancellationToken cancellation)
    {
        run.RequireWritable();
        var clock = Stopwatch.StartNew();
        var fuzzer = new StackFuzzer(target, control, TimeProvider.System, run.Seed);
        string Tally() =>
            $"{target.Name}: {Count(fuzzer.Scripts, "script")}, {Count(fuzzer.Segments, "segment")}, "
            + Count(fuzzer.Findings.Count, "finding");
        fuzzer.OnScript = () => _progress.Show(Tally());
        fuzzer.OnFinding = finding => Report(finding, fuzzer.Findings.Count);
        await fuzzer.RunAsync(run.Time, cancellation);
        fuzzer.Notes.ForEach(_progress.Say);
        _progress.Say($"{Tally()} in {clock.Elapsed.TotalSeconds:0.0} s (seed {run.Seed})");
        if (fuzzer.Findings.Count > 0)
            return 1;
        if (cancellation.IsCancellationRequested)
            return 2;
        if (fuzzer.Undecided >= fuzzer.Scripts)
            throw new InputException($"no script reached a verdict, so the stack was not judged; the last ended so: {fuzzer.WhyUndecided}");
        return 0;
    }

    private void Report(StackFinding finding, int number)
    {
        var file = Path.Join(run.Directory, $"script-{run.Seed}-{number}.feature");
        TextFile.Write(file, finding.Feature);
        _progress.Say($"FINDING in {Count(finding.Segments, "segment")}: {finding.Message}");
        foreach (var line in finding.Output)
            _progress.Say($"    {line}");
        _progress.Say($"  Rerun: {checkCommand} --features {Flags.Quote(file)}");
    }
}

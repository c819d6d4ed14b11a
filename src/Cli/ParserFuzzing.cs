using System.Diagnostics;
using Conformance.Fuzzing.Inputs;
using Conformance.Fuzzing.Parsers;
using Conformance.Fuzzing.Targets;
using Conformance.Harness.Core.Text;
using Conformance.Harness.Text;
using static Conformance.Cli.ProgressLine;

namespace Conformance.Cli;

/// <summary>conform fuzz TARGET</summary>
internal sealed class ParserFuzzing(Terminal terminal)
{
    private const string Everything = "all";

    private static FuzzTarget Named(string name) =>
        FuzzTarget.Find(name) ?? throw new InputException($"there is no target \"{Flags.WithoutPasswords(name)}\"; --list has them");

    /// <summary><paramref name="aflJobs"/> is null for a run without AFL++.</summary>
    public async Task<int> RunAsync(string? name, FuzzRun run, int? aflJobs, CancellationToken cancellation)
    {
        var targets =
            name == Everything
                ? FuzzTarget.All
                : [Named(name ?? throw new InputException("name a target or a server; --list has the targets"))];
        run.RequireWritable();
        // AFL++ runs a copy of our assemblies with counters put into them, and the one file has no assemblies to copy.
        if (aflJobs is not null && (OperatingSystem.IsWindows() || !File.Exists(Path.Join(AppContext.BaseDirectory, "conform.dll"))))
            throw new InputException("--afl needs Linux or macOS, and conform installed as a .NET tool; the rest of fuzz works here");
        using var afl = aflJobs is null ? null : new Afl();
        var (corpus, findings) = (new Corpus(), 0);
        foreach (var target in targets.TakeWhile(_ => !cancellation.IsCancellationRequested))
        {
            findings += await FuzzAsync(target, corpus, run, afl is null ? null : (afl, aflJobs!.Value), cancellation);
        }

        return findings > 0 ? 1 : 0;
    }

    public int Replay(string path, string? target)
    {
        var status = 0;
        foreach (var file in Directory.Exists(path) ? TextFile.FilesBelow(path, target is null ? SavedInput.Extension : "") : [path])
        {
            var saved = SavedInput.Load(file, target);
            using var examiner = new Examiner(Named(saved.Target));
            var defect = examiner.Examine(saved.Input);
            terminal.Output.WriteLine(Apps.Text.WireText.Printable(defect is null ? $"pass {file}" : $"fail {file}: {defect.Message}"));
            status |= defect is null ? 0 : 1;
        }
        return status;
    }

    private async Task<int> FuzzAsync(
        FuzzTarget target,
        Corpus corpus,
        FuzzRun run,
        (Afl Afl, int Jobs)? guide,
        CancellationToken cancellation
    )
    {
        var progress = new ProgressLine(terminal);
        ParserFuzzer? fuzzer = null;
        using var owned = fuzzer = new ParserFuzzer(target)
        {
            OnProgress = finding =>
            {
                if (finding is not null)
                {
                    var saved = finding.Save(run.Directory);
                    progress.Say($"FINDING {target.Name}: {finding.Message}\n  Rerun: conform fuzz --replay {Flags.Quote(saved)}");
                }

                progress.Show($"{target.Name}: {Count(fuzzer!.Executions, "input")}, {Count(fuzzer.Findings.Count, "finding")}");
            },
        };
        var inputs = guide is null ? fuzzer.Generate(corpus, run.Seed) : [];
        var (clock, guided) = (Stopwatch.StartNew(), 0L);
        if (guide is var (afl, jobs))
        {
            var directory = Path.Join(run.Directory, "afl", target.Name);
            guided = await afl.RunAsync(
                target,
                ParserFuzzer.SeedsOf(target, corpus),
                (directory, run.Seed, run.Time, jobs),
                (count, crashes) => progress.Show($"{target.Name}: {Count(count, "input")}, {crashes} crashing"),
                cancellation
            );
            inputs = Afl.Kept(directory, "crashes").Concat(Afl.Kept(directory, "hangs"));
        }
        fuzzer.Run(inputs, guide is null ? run.Time : TimeSpan.MaxValue, guide is null ? cancellation : default);
        var (count, seconds) = guide is null ? (fuzzer.Executions, clock.Elapsed.TotalSeconds) : (guided, run.Time.TotalSeconds);
        var findings = Count(fuzzer.Findings.Count, "finding");
        progress.Say(
            $"{target.Name}: {Count(count, "input")} in {seconds:0.0} s, {count / seconds:0} a second, {findings} (seed {run.Seed})"
        );
        return fuzzer.Findings.Count;
    }
}

using System.CommandLine;
using System.Diagnostics;
using System.Net;
using Conformance.Harness.Fuzzing;
using Conformance.Harness.Fuzzing.Walks;
using Conformance.Harness.Probes;
using Conformance.Harness.Text;
using Conformance.Harness.Transcripts;

namespace Conformance.Cli;

/// <summary>conform fuzz</summary>
internal sealed class FuzzCommand : Command
{
    private const string Everything = "all";

    private readonly Terminal _terminal;
    private readonly ServerOptions _server;
    private readonly Argument<string?> _target = new("TARGET|URL")
    {
        Description = "One of our parsers, \"all\" of them, or an FTP server as for check.",
        Arity = ArgumentArity.ZeroOrOne,
    };
    private readonly Option<bool> _list = Flags.Switch("--list", "List the targets."),
        _afl = Flags.Switch("--afl", "Be guided by coverage, with AFL++."),
        _remote = Flags.Switch("--allow-remote", "Walk a server that is not on loopback. It must be yours to test.");
    private readonly Option<int?> _seed = Flags.Number(
            "--seed",
            "The same seed gives the same inputs. [default: a new one]",
            0,
            int.MaxValue
        ),
        _jobs = Flags.Number("--jobs", "With --afl: its instances. [default: one for each core]", 1, 256);
    private readonly Option<TimeSpan?> _time = Flags.Seconds("--time", "How long to run, for each target. [default: 20]", 0.1);
    private readonly Option<string?> _output =
            new("--output", "-o") { HelpName = "DIR", Description = "Where findings are saved. [default: findings]" },
        _replay = Flags.Text("--replay", "FILE", "Run a saved finding again, or a directory of them.");

    public FuzzCommand(Terminal terminal)
        : base("fuzz", "Fuzz one of our parsers, or walk an FTP server against a model.")
    {
        (_terminal, _server) = (terminal, new ServerOptions(terminal));
        Add(_target);
        foreach (var option in (Option[])[_list, _seed, _time, _output, _replay, _afl, _jobs, _remote, .. _server.All])
            Add(option);
        SetAction(RunAsync);
    }

    private TextWriter Output => _terminal.Output;

    private static FuzzTarget Named(string name) =>
        FuzzTarget.Find(name) ?? throw new InputException($"there is no target \"{Flags.WithoutPasswords(name)}\"; --list has them");

    private static string Count(long number, string noun) => $"{number} {noun}{(number == 1 ? "" : "s")}";

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var name = parsed.GetValue(_target);
        if (parsed.GetValue(_list))
        {
            foreach (var target in FuzzTarget.All)
                Output.WriteLine($"{target.Name,-15} {target.Summary}");
            return 0;
        }
        var isServer = name?.Contains("://", StringComparison.Ordinal) == true;
        if (isServer && (parsed.GetValue(_afl) || parsed.GetValue(_replay) is not null))
            throw new InputException("--afl and --replay are for our parsers; \"conform replay URL FILE\" runs a server's finding again");
        if (parsed.GetValue(_replay) is { } saved)
            return Replay(saved, name);
        var run = new Run(
            parsed.GetValue(_seed) ?? Random.Shared.Next(),
            parsed.GetValue(_time) ?? TimeSpan.FromSeconds(20),
            parsed.GetValue(_output) ?? "findings"
        );
        if (isServer)
            return await WalkAsync(name!, parsed, run, cancellation);
        var targets =
            name == Everything
                ? FuzzTarget.All
                : [Named(name ?? throw new InputException("name a target or a server; --list has the targets"))];
        run.RequireWritable();
        using var afl = parsed.GetValue(_afl) ? new Afl() : null;
        var (corpus, findings) = (new Corpus(), 0);
        foreach (var target in targets.TakeWhile(_ => !cancellation.IsCancellationRequested))
        {
            findings += await FuzzAsync(
                target,
                corpus,
                run,
                afl is null ? null : (afl, parsed.GetValue(_jobs) ?? Environment.ProcessorCount),
                cancellation
            );
        }

        return findings > 0 ? 1 : 0;
    }

    private int Replay(string path, string? target)
    {
        var status = 0;
        foreach (var file in Directory.Exists(path) ? TextFile.FilesBelow(path, target is null ? SavedInput.Extension : "") : [path])
        {
            var saved = SavedInput.Load(file, target);
            using var examiner = new Examiner(Named(saved.Target));
            var defect = examiner.Examine(saved.Input);
            Output.WriteLine(Apps.Text.WireText.Printable(defect is null ? $"pass {file}" : $"fail {file}: {defect.Message}"));
            status |= defect is null ? 0 : 1;
        }
        return status;
    }

    private async Task<int> FuzzAsync(FuzzTarget target, Corpus corpus, Run run, (Afl Afl, int Jobs)? guide, CancellationToken cancellation)
    {
        var progress = new ProgressLine(_terminal);
        ParserFuzzer? fuzzer = null;
        using var owned = fuzzer = new ParserFuzzer(target)
        {
            OnProgress = finding =>
            {
                if (finding is not null)
                {
                    progress.Say(
                        $"FINDING {target.Name}: {finding.Message}\n  Rerun: conform fuzz --replay {Flags.Quote(finding.Save(run.Directory))}"
                    );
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
        progress.Say(
            $"{target.Name}: {Count(count, "input")} in {seconds:0.0} s, {count / seconds:0} a second, {Count(fuzzer.Findings.Count, "finding")} (seed {run.Seed})"
        );
        return fuzzer.Findings.Count;
    }

    private async Task<int> WalkAsync(string url, ParseResult parsed, Run run, CancellationToken cancellation)
    {
        var site = _server.SiteFor(url, parsed);
        RequireWalkable(site, parsed.GetValue(_remote));
        run.RequireWritable();
        var (progress, clock) = (new ProgressLine(_terminal), Stopwatch.StartNew());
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
                    progress.Say(
                        $"FINDING in {Count(finding.Commands, "command")}: {finding.Message}\n  Rerun: {ServerOptions.CommandFor("replay", url, site)} {Flags.Quote(file)}{(finding.Replays ? "" : "\n  A replay has not shown it again.")}"
                    );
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

    private sealed record Run(int Seed, TimeSpan Time, string Directory)
    {
        /// <summary>Fails now and not at the first finding, and leaves no empty directory behind.</summary>
        public void RequireWritable()
        {
            var existed = System.IO.Directory.Exists(Directory);
            TextFile.RequireWritable(Path.Join(Directory, "finding"));
            if (!existed)
                System.IO.Directory.Delete(Directory);
        }
    }
}

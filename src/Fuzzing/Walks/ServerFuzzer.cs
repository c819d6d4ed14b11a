using Conformance.Apps.Text;
using Conformance.Fuzzing.Inputs;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp;
using Conformance.Harness.Ftp.Probe;
using Conformance.Harness.Ftp.Steps;
using Conformance.Harness.Ftp.Transcripts;
using Conformance.Harness.Ftp.World;
using Conformance.Harness.Text;

namespace Conformance.Fuzzing.Walks;

/// <summary>A disagreement with the model, and the shortest transcript that was found for it.</summary>
/// <param name="Message">Printable, and without the password.</param>
/// <param name="Transcript">What a right server would have answered.</param>
/// <param name="Commands">How many it has.</param>
/// <param name="Replays">Whether replaying it showed the difference again.</param>
internal sealed record WalkFinding(string Message, string Transcript, int Commands, bool Replays);

/// <summary>Walks a server at random until the time is up, and shrinks each new disagreement.</summary>
internal sealed class ServerFuzzer(FtpSite site, int seed, TimeSpan time)
{
    public const int MaxFindings = 10;

    private static readonly Scenario Walk = TranscriptSteps.ScenarioFor(new Transcript("a walk", [], []), "fuzz.walk");

    private readonly HashSet<string> _experience = [],
        _seen = [];
    private long _start;

    public int Walks { get; private set; }

    public long Commands { get; private set; }

    /// <summary>Walks that ended early because the server's state was no longer known.</summary>
    public int Undecided { get; private set; }

    public List<WalkFinding> Findings { get; } = [];

    public List<string> Notes { get; } = [];

    /// <summary>Hears of each walk, with its finding if that is a new one.</summary>
    public Action<WalkFinding?>? OnWalk { get; init; }

    private TimeSpan Elapsed => site.Clock.GetElapsedTime(_start);

    /// <exception cref="InputException">The server cannot be walked.</exception>
    public async Task RunAsync(CancellationToken cancellation)
    {
        using var target = new FtpTarget(site);
        var maker = new WalkMaker(new Random(seed), site.MaxFileSize);
        _start = site.Clock.GetTimestamp();
        try
        {
            await target.OpenAsync(cancellation);
            for (var isAlive = true; isAlive && (Walks == 0 || Elapsed < time) && Findings.Count < MaxFindings; Walks++)
            {
                var moves = maker.Next();
                var run = await TakeAsync(target, moves, cancellation);
                (isAlive, Undecided) = (!run.HasKilled, Undecided + (run.IsUndecided ? 1 : 0));
                var finding =
                    run.Wrong is { } wrong && !_seen.Contains($"{wrong.Kind} {wrong.Detail}")
                        ? await PursueAsync(target, moves, run, cancellation)
                        : null;
                Findings.AddRange(finding is null ? [] : [finding]);
                OnWalk?.Invoke(finding);
            }
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            Notes.Add("Interrupted.");
        }
        finally
        {
            Notes.AddRange(await target.CloseAsync());
        }
    }

    private static string TextOf(string message, WalkTranscript transcript) =>
        string.Concat(
            ((string[])[$"{Transcript.Magic} {Transcript.Version}", $"# {message}", .. transcript.Lines]).Select(line => $"{line}\n")
        );

    /// <summary>Null if it does not happen again, or turns out to be one that is known.</summary>
    private async Task<WalkFinding?> PursueAsync(FtpTarget target, List<Move> moves, WalkRun first, CancellationToken cancellation)
    {
        var (best, kind) = (first, first.Wrong!.Kind);
        if (first.HasKilled)
            return new WalkFinding(first.Message, TextOf(first.Message, first.WalkTranscript), first.WalkTranscript.Commands, Replays: false);
        async Task<bool> FailsAsync(List<Move> candidate)
        {
            var run = await TakeAsync(target, candidate, cancellation);
            best = run.Wrong?.Kind == kind ? run : best;
            return best == run;
        }

        // A server's race, or a hiccup of the network, is not worth a transcript that will pass.
        moves = moves[..first.Moves];
        if (!await FailsAsync(moves))
        {
            Notes.AddRange(_seen.Add($"once {kind}") ? [$"Seen once and not again: {first.Message}"] : []);
            return null;
        }
        _seen.Add($"{kind} {first.Wrong.Detail}");
        await Shrinker.ShrinkAsync(moves, FailsAsync, move => move.Simpler(), () => Elapsed < time * 1.5);
        var verbs = best
            .WalkTranscript.Lines.Where(line => line.StartsWith("> ", StringComparison.Ordinal))
            .Select(line => SentCommand.Parse(line[2..]).Verb);
        var isNew = best.Wrong!.Detail == first.Wrong.Detail | _seen.Add($"{kind} {best.Wrong.Detail}");
        if (!isNew || !_seen.Add($"{kind}: {string.Join(' ', verbs)}"))
            return null;
        var text = TextOf(best.Message, best.WalkTranscript);
        var replayed = await target.ObserveAsync(
            TranscriptSteps.ScenarioFor(TranscriptParser.Parse(("the finding", text)), "fuzz.replay"),
            cancellation
        );
        return new WalkFinding(best.Message, text, best.WalkTranscript.Commands, replayed.StoppedBy is not null);
    }

    private async Task<WalkRun> TakeAsync(FtpTarget target, List<Move> moves, CancellationToken cancellation)
    {
        var run = new WalkRun(new WalkTranscript(_experience));
        async Task ScriptAsync(FtpWorld world)
        {
            var walker = new Walker(world, (run = new WalkRun(new WalkTranscript(_experience))).WalkTranscript);
            try
            {
                await walker.TakeAsync(moves.Select(move => (move, run.Moves++).move));
            }
            catch (ViolationException violation) when (violation is { IsTransient: false, InSetUp: false })
            {
                // Silence and hang-ups. The transcript ends in the command that got no reply.
                run.Wrong =
                    violation as Disagreement
                    ?? new Disagreement($"{SentCommand.Parse(walker.Pending).Verb} {violation.GetType().Name}", violation.Message);
                run.WalkTranscript.Lines.AddRange(violation is Disagreement ? [] : [$"> {walker.Pending}", "< xxx"]);
                run.Message = world.Context.Conversation.Clean(violation.Message);
                throw;
            }
        }

        var observation = await target.ObserveAsync(Walk, ScriptAsync, cancellation);
        Commands += run.WalkTranscript.Commands;
        if (observation.Outage is { IsDead: true, HadContact: true } death)
        {
            (run.Wrong, run.HasKilled, run.Message) = (
                new Disagreement("death", ""),
                true,
                $"the server stopped serving after this: {death.Reason}"
            );
        }
        else if ((observation.Outage?.Reason ?? observation.Error?.Split(": ", 2)[^1]) is { } problem)
        {
            throw new InputException(WireText.Printable(problem));
        }

        run.IsUndecided = run.Wrong is null && (!observation.IsConclusive || observation.StoppedBy is not null);
        return run;
    }

    private sealed class WalkRun(WalkTranscript transcript)
    {
        public WalkTranscript WalkTranscript => transcript;

        /// <summary>How many were begun.</summary>
        public int Moves { get; set; }

        public Disagreement? Wrong { get; set; }

        public string Message { get; set; } = "";

        public bool IsUndecided { get; set; }

        public bool HasKilled { get; set; }
    }
}

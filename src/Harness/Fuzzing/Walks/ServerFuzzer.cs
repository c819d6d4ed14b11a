using Conformance.Apps.Text;
using Conformance.Harness.Probes;
using Conformance.Harness.Running;
using Conformance.Harness.Steps;
using Conformance.Harness.Text;
using Conformance.Harness.Transcripts;

namespace Conformance.Harness.Fuzzing.Walks;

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
                var attempt = await TakeAsync(target, moves, cancellation);
                (isAlive, Undecided) = (!attempt.HasKilled, Undecided + (attempt.IsUndecided ? 1 : 0));
                var finding =
                    attempt.Wrong is { } wrong && !_seen.Contains($"{wrong.Kind} {wrong.Detail}")
                        ? await PursueAsync(target, moves, attempt, cancellation)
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

    private static string TextOf(string message, Dialogue dialogue) =>
        string.Concat(
            ((string[])[$"{Transcript.Magic} {Transcript.Version}", $"# {message}", .. dialogue.Lines]).Select(line => $"{line}\n")
        );

    /// <summary>Null if it does not happen again, or turns out to be one that is known.</summary>
    private async Task<WalkFinding?> PursueAsync(FtpTarget target, List<Move> moves, Attempt first, CancellationToken cancellation)
    {
        var (best, kind) = (first, first.Wrong!.Kind);
        if (first.HasKilled)
            return new WalkFinding(first.Message, TextOf(first.Message, first.Dialogue), first.Dialogue.Commands, Replays: false);
        async Task<bool> FailsAsync(List<Move> candidate)
        {
            var attempt = await TakeAsync(target, candidate, cancellation);
            best = attempt.Wrong?.Kind == kind ? attempt : best;
            return best == attempt;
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
            .Dialogue.Lines.Where(line => line.StartsWith("> ", StringComparison.Ordinal))
            .Select(line => SentCommand.Parse(line[2..]).Verb);
        var isNew = best.Wrong!.Detail == first.Wrong.Detail | _seen.Add($"{kind} {best.Wrong.Detail}");
        if (!isNew || !_seen.Add($"{kind}: {string.Join(' ', verbs)}"))
            return null;
        var text = TextOf(best.Message, best.Dialogue);
        var replayed = await target.RunAsync(
            TranscriptSteps.ScenarioFor(TranscriptParser.Parse(("the finding", text)), "fuzz.replay"),
            cancellation
        );
        return new WalkFinding(best.Message, text, best.Dialogue.Commands, replayed.Findings.Any(finding => finding.Stopped));
    }

    private async Task<Attempt> TakeAsync(FtpTarget target, List<Move> moves, CancellationToken cancellation)
    {
        var attempt = new Attempt(new Dialogue(_experience));
        async Task ScriptAsync(FtpLab lab)
        {
            var walker = new Walker(lab, (attempt = new Attempt(new Dialogue(_experience))).Dialogue);
            try
            {
                await walker.TakeAsync(moves.Select(move => (move, attempt.Moves++).move));
            }
            catch (ViolationException violation) when (violation is { IsTransient: false, InSetUp: false })
            {
                // Silence and hang-ups. The transcript ends in the command that got no reply.
                attempt.Wrong =
                    violation as Disagreement
                    ?? new Disagreement($"{SentCommand.Parse(walker.Pending).Verb} {violation.GetType().Name}", violation.Message);
                attempt.Dialogue.Lines.AddRange(violation is Disagreement ? [] : [$"> {walker.Pending}", "< xxx"]);
                attempt.Message = lab.Context.Conversation.Clean(violation.Message);
                throw;
            }
        }

        var outcome = await target.RunAsync(Walk, ScriptAsync, cancellation);
        Commands += attempt.Dialogue.Commands;
        if (outcome.Gone is { IsDead: true, HadContact: true } death)
        {
            (attempt.Wrong, attempt.HasKilled, attempt.Message) = (
                new Disagreement("death", ""),
                true,
                $"the server stopped serving after this: {death.Reason}"
            );
        }
        else if ((outcome.Gone?.Reason ?? outcome.Error?.Split(": ", 2)[^1]) is { } problem)
        {
            throw new InputException(WireText.Printable(problem));
        }

        attempt.IsUndecided = attempt.Wrong is null && (outcome.Skipped is not null || outcome.Findings.Any(finding => finding.Stopped));
        return attempt;
    }

    private sealed class Attempt(Dialogue dialogue)
    {
        public Dialogue Dialogue => dialogue;

        /// <summary>How many were begun.</summary>
        public int Moves { get; set; }

        public Disagreement? Wrong { get; set; }

        public string Message { get; set; } = "";

        public bool IsUndecided { get; set; }

        public bool HasKilled { get; set; }
    }
}

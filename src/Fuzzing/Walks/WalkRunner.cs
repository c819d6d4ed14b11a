using Conformance.Apps.Text;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp;
using Conformance.Harness.Ftp.Probe;
using Conformance.Harness.Ftp.Steps;
using Conformance.Harness.Ftp.Transcripts;
using Conformance.Harness.Ftp.World;
using Conformance.Harness.Text;

namespace Conformance.Fuzzing.Walks;

/// <summary>How one walk went.</summary>
/// <param name="Moves">The moves that were begun.</param>
/// <param name="Transcript">What a right server would have answered.</param>
internal sealed record WalkOutcome(List<Move> Moves, WalkTranscript Transcript)
{
    /// <summary>Set if the server contradicted the model.</summary>
    public Sign? Sign { get; init; }

    /// <summary>What was wrong, or why the walk has no verdict. It is printable, and does not hold the password.</summary>
    public string Message { get; init; } = "";

    /// <inheritdoc cref="WalkSession.RefusedVerbs"/>
    public HashSet<string> RefusedVerbs { get; init; } = [];

    public bool IsUndecided { get; init; }

    public bool HasKilled => Sign?.Problem == Problem.Death;
}

/// <summary>Runs walks and replays on a target, each in a scratch directory that is removed afterwards.</summary>
internal sealed class WalkRunner(FtpTarget target, Experience experience, CancellationToken cancellation)
{
    private static readonly Scenario Walk = TranscriptSteps.ScenarioFor(new Transcript("a walk", [], []), "fuzz.walk");

    /// <summary>How many commands all walks have sent.</summary>
    public long Commands { get; private set; }

    /// <summary>Returns the sort of place that walks get on this server.</summary>
    /// <exception cref="InputException">The server lets no session in.</exception>
    public async Task<Workspace> FindWorkspaceAsync()
    {
        Workspace? workspace = null;
        async Task ScriptAsync(FtpWorld world)
        {
            await world.UseAsync();
            workspace = world.Workspace;
        }

        var observation = await target.ObserveAsync(Walk, ScriptAsync, cancellation);
        return workspace ?? throw new InputException($"no walk can start: {ReasonFor(observation)}");
    }

    /// <exception cref="InputException">The server cannot be walked.</exception>
    public async Task<WalkOutcome> TakeAsync(List<Move> moves, Repertoire repertoire)
    {
        var outcome = new WalkOutcome([], new WalkTranscript());
        async Task ScriptAsync(FtpWorld world)
        {
            var session = new WalkSession(world, repertoire, experience);
            var walker = new Walker(session);
            outcome = new WalkOutcome(moves, session.Transcript) { RefusedVerbs = session.RefusedVerbs };
            try
            {
                await walker.TakeAsync(moves);
            }
            catch (ViolationException violation) when (violation is { IsTransient: false, InSetUp: false })
            {
                var message = world.Context.Conversation.Clean(violation.Message);
                outcome = outcome with { Moves = moves[..walker.Begun], Sign = SignOf(violation, session), Message = message };
                throw;
            }
        }

        var observation = await target.ObserveAsync(Walk, ScriptAsync, cancellation);
        Commands += outcome.Transcript.Commands;
        if (observation.Outage is { IsDead: true, HadContact: true } death)
            return outcome with { Sign = new Sign(Problem.Death), Message = $"the server stopped serving after this: {death.Reason}" };
        if (observation.Outage is not null || observation.Error is not null)
            throw new InputException(ReasonFor(observation));
        if (outcome.Sign is null && (!observation.IsConclusive || observation.StoppedBy is not null))
            return outcome with { IsUndecided = true, Message = ReasonFor(observation) };
        return outcome;
    }

    /// <summary>Makes a finding of a walk that went wrong, and tries whether its transcript shows the same.</summary>
    public async Task<WalkFinding> FindingFromAsync(WalkOutcome outcome)
    {
        var text = outcome.Transcript.ToText(outcome.Message);
        var finding = new WalkFinding(outcome.Message, text, outcome.Transcript.Commands, Replays: false);
        if (outcome.HasKilled)
            return finding;
        // With a script of its own the replay runs once, as it does for the user, and is not diagnosed.
        var transcript = TranscriptParser.Parse(("the finding", text));
        var observation = await target.ObserveAsync(Walk, world => new Replay(world, transcript, new()).RunAsync(), cancellation);
        return finding with { Replays = observation.StoppedBy is not null };
    }

    private static Sign SignOf(ViolationException violation, WalkSession session)
    {
        if (violation is Disagreement disagreement)
            return disagreement.Sign;
        // After silence or a hang-up, the transcript ends in the command that got no reply.
        session.Transcript.AddUnanswered(session.Pending);
        return new Sign(Problem.NoAnswer, SentCommand.Parse(session.Pending).Verb);
    }

    private static string ReasonFor(Observation observation)
    {
        // An error starts with the name of its scenario, which means nothing to the user here.
        var error = observation.Error?.Split(": ", 2)[^1];
        var violation = observation.SetUpFailure ?? observation.StoppedBy;
        return WireText.Printable(observation.Outage?.Reason ?? error ?? observation.Skipped ?? violation?.Message ?? "");
    }
}

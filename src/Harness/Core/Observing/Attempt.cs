using System.Diagnostics.CodeAnalysis;
using Conformance.Harness.Core.Features;
using Conformance.Stack.Simulation;
using Reqnroll.Bindings;

namespace Conformance.Harness.Core.Observing;

/// <summary>
/// One execution of a scenario: which step it has reached, and what has been said and seen so far. A class of steps can ask for
/// it in its constructor.
/// </summary>
public sealed class Attempt
{
    private readonly List<Violation> _violations = [];
    private int _index = -1;
    private bool _isOver;

    /// <summary>Prepares to run a scenario with the steps of the target's protocol.</summary>
    /// <param name="target">What the scenario runs against.</param>
    /// <param name="scenario">What to run.</param>
    /// <param name="secret">A password that must appear in no report, or null.</param>
    /// <param name="cancellation">Stops the attempt before its next step.</param>
    public Attempt(ITarget target, Scenario scenario, string? secret, CancellationToken cancellation)
        : this(ProtocolAttribute.Of(target.GetType()), scenario, TimeProvider.System, new SecretMask(secret), cancellation) { }

    internal Attempt(string? protocol, Scenario scenario, TimeProvider clock, SecretMask? mask, CancellationToken cancellation)
    {
        Protocol = protocol;
        Scenario = scenario;
        Clock = clock;
        Cancellation = cancellation;
        Conversation = new Conversation(mask);
    }

    /// <summary>Fires when the user stops the run.</summary>
    public CancellationToken Cancellation { get; }

    internal string? Protocol { get; }

    internal Scenario Scenario { get; }

    internal TimeProvider Clock { get; }

    internal Conversation Conversation { get; }

    internal Step Step => Scenario.Steps[Math.Clamp(_index, 0, Scenario.Steps.Count - 1)];

    internal int StepIndex => _index;

    internal IEnumerable<Step> RemainingSteps => Scenario.Steps.Skip(_index + 1);

    /// <summary>The current step is a Given, so its failure is not what this scenario is about.</summary>
    internal bool IsSettingUp => Step.Kind == StepDefinitionType.Given;

    /// <summary>Unless the condition holds, ends the scenario with a finding, or in a <c>Given</c> with a skip.</summary>
    /// <param name="condition">True if the target behaved correctly.</param>
    /// <param name="otherwise">What was expected and what happened, for the report.</param>
    public static void Require([DoesNotReturnIf(false)] bool condition, string otherwise)
    {
        if (!condition)
            throw new ViolationException(otherwise);
    }

    /// <summary>Ends a scenario that does not apply to this target.</summary>
    [DoesNotReturn]
    public static void Skip(string reason) => throw new SkipException(reason);

    /// <summary>Adds a line that we sent to the conversation that reports show.</summary>
    public void RecordSent(string line) => Conversation.Add(">", line);

    /// <summary>Adds a line that the target sent to the conversation that reports show.</summary>
    public void RecordReceived(string line) => Conversation.Add("<", line);

    /// <summary>Runs the scenario's steps, and returns what happened.</summary>
    /// <param name="services">Objects that classes of steps can ask for in their constructors, such as an open connection.</param>
    public async Task<Observation> RunStepsAsync(params object[] services) =>
        Conclude(await CatchAsync(() => StepRunner.RunAsync(this, services)));

    /// <summary>Returns the exception that stopped the work, or null if none did. Only the user's cancellation is thrown.</summary>
    internal async Task<Exception?> CatchAsync(Func<Task> work)
    {
        try
        {
            await work();
            return null;
        }
        catch (Exception stop)
        {
            Cancellation.ThrowIfCancellationRequested();
            return stop;
        }
    }

    internal bool MoveToNextStep()
    {
        Cancellation.ThrowIfCancellationRequested();
        return !_isOver && ++_index < Scenario.Steps.Count;
    }

    /// <summary>Passes the scenario without its remaining steps.</summary>
    internal void EndEarly() => _isOver = true;

    /// <summary>Records a violation and lets the scenario go on. A rule is recorded only once.</summary>
    internal void Report(Violation violation)
    {
        var isKnown = violation.Rule is not null && _violations.Exists(known => known.Rule == violation.Rule);
        if (!Conversation.IsMuted && !isKnown)
            _violations.Add(violation with { Message = Conversation.Clean(violation.Message), Step = Step });
    }

    /// <summary>Describes the attempt, given the exception that stopped its steps, if one did.</summary>
    internal Observation Conclude(Exception? stop)
    {
        var observation = new Observation(Scenario)
        {
            Violations = [.. _violations],
            Conversation = Conversation.Lines,
            Gist = Conversation.Gist,
        };
        var message = Conversation.Clean(stop?.Message ?? "");
        var place = Conversation.Clean(Step.Line > 0 ? $"{Scenario.File}:{Step.Line}" : Scenario.File);
        return stop switch
        {
            null => observation,
            SkipException skip => observation with
            {
                Skipped = message,
                SkipReason = skip.Reason,
                MissingAbility = skip.MissingAbility,
            },
            ViolationException violation when violation.InSetUp || IsSettingUp => observation with { SetUpFailure = Describe(violation) },
            ViolationException violation => observation with { Violations = [Describe(violation), .. _violations] },
            FeatureException or DeadlockException => observation with { Error = $"{place}: {message}" },
            _ => observation with { Error = $"{place}: {stop.GetType().Name}: {message}" },
        };
    }

    private Violation Describe(ViolationException stop) =>
        new(Conversation.Clean(stop.Message))
        {
            Step = Step.Line > 0 ? Step : null,
            Stopped = true,
            IsLenient = stop.IsLenient,
            Symptom = stop.Symptom,
            Diff = [.. stop.Diff.Select(row => Conversation.Clean(row))],
        };
}

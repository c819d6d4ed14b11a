using Conformance.Stack.Simulation;
using Reqnroll.Bindings;

namespace Conformance.Harness.Running;

/// <summary>One attempt at a scenario: where it has got to, and what it has seen.</summary>
internal sealed class Trial(Scenario scenario, TimeProvider clock, string? secret, CancellationToken cancellation)
{
    private readonly List<Finding> _findings = [];
    private int _index = -1;
    private bool _isOver;

    public Scenario Scenario => scenario;

    public TimeProvider Clock => clock;

    /// <summary>Fires at Ctrl-C.</summary>
    public CancellationToken Cancellation => cancellation;

    public Conversation Conversation { get; } = new(secret);

    public Step Step => scenario.Steps[Math.Clamp(_index, 0, scenario.Steps.Count - 1)];

    public IEnumerable<Step> RemainingSteps => scenario.Steps.Skip(_index + 1);

    /// <summary>The current step is a Given, so its failure is not this scenario's subject.</summary>
    public bool IsSettingUp => Step.Kind == StepDefinitionType.Given;

    public bool MoveToNextStep()
    {
        cancellation.ThrowIfCancellationRequested();
        return !_isOver && ++_index < scenario.Steps.Count;
    }

    /// <summary>Passes the scenario without its remaining steps.</summary>
    public void EndEarly() => _isOver = true;

    /// <summary>Records a finding and lets the scenario go on.</summary>
    public void Report(Finding finding)
    {
        if (!Conversation.IsMuted && (finding.Rule is null || !_findings.Exists(known => known.Rule == finding.Rule)))
            _findings.Add(finding with { Message = Conversation.Clean(finding.Message), Step = Step });
    }

    /// <summary>The outcome, given what stopped the steps, if anything did.</summary>
    public Outcome Conclude(Exception? stop)
    {
        var outcome = new Outcome(scenario) { Findings = [.. _findings], Conversation = Conversation.Lines };
        var message = Conversation.Clean(stop?.Message ?? "");
        var place = Conversation.Clean(Step.Line > 0 ? $"{scenario.File}:{Step.Line}" : scenario.File);
        return stop switch
        {
            null => outcome,
            SkipException => outcome with { Skipped = message },
            ViolationException violation when violation.InSetUp || IsSettingUp => outcome with
            {
                Skipped = $"{Outcome.SetUpFailed}{message}",
            },
            ViolationException violation => outcome with
            {
                Findings =
                [
                    new Finding(message)
                    {
                        Step = Step.Line > 0 ? Step : null,
                        Stopped = true,
                        IsLenient = violation.IsLenient,
                        Symptom = violation.Symptom,
                        Diff = [.. violation.Diff.Select(row => Conversation.Clean(row))],
                    },
                    .. _findings,
                ],
            },
            FeatureException or DeadlockException => outcome with { Error = $"{place}: {message}" },
            _ => outcome with { Error = $"{place}: {stop.GetType().Name}: {message}" },
        };
    }
}

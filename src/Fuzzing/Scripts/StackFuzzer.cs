using Conformance.Fuzzing.Inputs;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Scheduling;
using Conformance.Harness.Tcp.Probe;
using Conformance.Harness.Text;

namespace Conformance.Fuzzing.Scripts;

/// <summary>Plays random scripts to somebody's TCP, and shrinks those that show a fault.</summary>
internal sealed class StackFuzzer(IRevivableTarget target, ITargetControl? control, TimeProvider clock, int seed)
{
    private const string Death = "death";

    // A try that fails may cost a timeout or a restart, so shrinking has to stop somewhere.
    private static readonly TimeSpan ShrinkTime = TimeSpan.FromSeconds(90);

    private readonly ScriptMaker _maker = new(new Random(seed));
    private readonly Reviver _reviver = new(target, control);
    private readonly List<IReadOnlyList<ScriptPart>> _life = [];

    // What has been reported is left out or overlooked from then on, so that it does not hide the next fault.
    private readonly HashSet<string> _avoidedKinds = [];
    private readonly HashSet<string> _brokenRules = [];
    private bool _hasEcho = true;
    private bool _isGone;
    private bool _isHopeless;

    public List<StackFinding> Findings { get; } = [];

    public List<string> Notes { get; } = [];

    public int Scripts { get; private set; }

    public int Segments { get; private set; }

    /// <summary>How many scripts ended without a verdict.</summary>
    public int Undecided { get; private set; }

    public string WhyUndecided { get; private set; } = "";

    public Action? OnScript { get; set; }

    public Action<StackFinding>? OnFinding { get; set; }

    /// <summary>Shrinking a finding does not count against <paramref name="time"/>. Cancelling ends the run early.</summary>
    /// <exception cref="InputException">The stack cannot be reached.</exception>
    public async Task RunAsync(TimeSpan time, CancellationToken cancellation)
    {
        try
        {
            await _reviver.StartAsync(cancellation);
            await target.OpenAsync(cancellation);
            var plain = await target.RehearseAsync(ScenarioOf([]), cancellation);
            _hasEcho = plain is not { Skipped: not null, SkipReason: SkipReason.NotApplicable };
            if (!_hasEcho)
                Notes.Add("No program shows what it has read, so the bytes were not compared. For that, name --service echo=PORT.");
            for (var spent = TimeSpan.Zero; spent < time && !_isGone && !_isHopeless;)
                spent += await TryNextAsync(cancellation);
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            // What has been found is saved already.
        }
        finally
        {
            Notes.AddRange(await target.CloseAsync());
            await (control?.StopAsync() ?? Task.CompletedTask);
        }
    }

    /// <summary>Plainer forms of a row.</summary>
    private static IEnumerable<ScriptPart> Simpler(ScriptPart part)
    {
        if (part is not Shot shot)
            yield break;
        if (shot.Pause != "")
            yield return shot with { Pause = "" };
        if (shot.Length > 10)
            yield return shot with { Length = 10 };
        // The rows before it were there only to bring the stream this far.
        if (shot is { Sequence: > 1 and < ushort.MaxValue })
            yield return shot with { Sequence = 1 };
    }

    /// <summary>Returns how long the script took.</summary>
    private async Task<TimeSpan> TryNextAsync(CancellationToken cancellation)
    {
        var script = _maker.Make().FindAll(part => !_avoidedKinds.Contains(part.Kind));
        var start = clock.GetTimestamp();
        var trouble = await PlayAsync(script, isThorough: false, cancellation);
        var duration = clock.GetElapsedTime(start);
        Scripts++;
        Segments += script.Count(part => part is Shot);
        OnScript?.Invoke();
        if (trouble is not null)
            await InvestigateAsync(script, trouble, cancellation);
        return duration;
    }

    private async Task InvestigateAsync(List<ScriptPart> script, Trouble first, CancellationToken cancellation)
    {
        var history = first.Kind == Death ? _life.ToList() : [];
        if (first.Kind == Death && !await ReviveAsync(cancellation))
        {
            Report(first, [script]);
            return;
        }

        var trouble = await PlayAsync(script, isThorough: true, cancellation);
        // A crash may take a moment, and then it is the next script that notices.
        if (trouble is null && history is [.., var before, _])
        {
            script = [.. before];
            trouble = await PlayAsync(script, isThorough: true, cancellation);
        }

        if (trouble is not null)
        {
            await ShrinkAsync(script, trouble, cancellation);
        }
        else if (first.Kind == Death)
        {
            var message = $"after {history.Count} scripts, of which the last does no harm alone, {first.Message}";
            Report(first with { Message = message }, history);
            _isHopeless = true;
        }
    }

    private async Task ShrinkAsync(List<ScriptPart> script, Trouble trouble, CancellationToken cancellation)
    {
        var start = clock.GetTimestamp();
        async Task<bool> FailsAsync(List<ScriptPart> candidate)
        {
            var seen = await PlayAsync(candidate, isThorough: false, cancellation);
            if (seen?.Kind == Death)
                await ReviveAsync(cancellation);
            trouble = seen?.Kind == trouble.Kind ? seen : trouble;
            return seen?.Kind == trouble.Kind;
        }

        if (trouble.Kind == Death)
            await ReviveAsync(cancellation);
        bool HasTime() => !_isGone && !cancellation.IsCancellationRequested && clock.GetElapsedTime(start) < ShrinkTime;
        // Most faults need only one kind of oddity, so whole kinds are left out first.
        foreach (var kind in ScriptFeature.KindsIn(script).TakeWhile(_ => HasTime()))
        {
            if (script.FindAll(part => part.Kind != kind) is var without && await FailsAsync(without))
                script = without;
        }

        var shortest = await Shrinker.ShrinkAsync(script, FailsAsync, Simpler, HasTime);
        Report(trouble, [shortest]);
        var kinds = ScriptFeature.KindsIn(shortest);
        if (trouble.IsRule && kinds.Count == 0)
            _brokenRules.Add(trouble.Kind);
        else if (kinds.Count > 0)
            _avoidedKinds.Add(kinds[^1]);
        else
            _isHopeless = true;
    }

    private async Task<bool> ReviveAsync(CancellationToken cancellation)
    {
        _life.Clear();
        _isGone = !await _reviver.ReviveAsync(cancellation);
        if (_isGone)
            Notes.Add(_reviver.Problem ?? "The stack did not come back. With --start, the run would go on and shrink the finding.");
        return !_isGone;
    }

    private void Report(Trouble trouble, List<IReadOnlyList<ScriptPart>> scripts)
    {
        var feature = ScriptFeature.Write($"{seed}-{Findings.Count + 1}", scripts, _hasEcho);
        var rows = scripts.Sum(script => script.Count(part => part is Shot));
        Findings.Add(new StackFinding(trouble.Message, rows, feature) { Output = trouble.Output });
        OnFinding?.Invoke(Findings[^1]);
    }

    private Scenario ScenarioOf(IReadOnlyList<ScriptPart> script) =>
        FeatureParser.Parse("random.feature", ScriptFeature.Write("script", [script], _hasEcho))[0];

    /// <summary>Null if the stack did nothing wrong. A thorough run confirms a fault as <c>check</c> does.</summary>
    private async Task<Trouble?> PlayAsync(List<ScriptPart> script, bool isThorough, CancellationToken cancellation)
    {
        var scenario = ScenarioOf(script);
        var observation = await (isThorough ? target.ObserveAsync(scenario, cancellation) : target.RehearseAsync(scenario, cancellation));
        _life.Add(script);
        if (observation.Outage is { } outage)
        {
            control?.AwaitEnding();
            var account = control?.Ending is { } ending ? $"it ended with {ending}" : outage.Reason;
            return new Trouble(Death, $"the stack stopped serving: {account}") { Output = control?.Output() ?? [] };
        }

        if (observation.Violations.FirstOrDefault(violation => !_brokenRules.Contains(violation.Rule?.Id ?? "")) is { } found)
        {
            var kind = found.Rule?.Id ?? $"{(found.Symptom as TcpSymptom)?.Lapse}";
            return new Trouble(kind, found.Message) { IsRule = found.Rule is not null };
        }

        if (!observation.IsConclusive && !isThorough)
        {
            Undecided++;
            WhyUndecided = observation.Skipped ?? observation.SetUpFailure?.Message ?? observation.Error ?? "";
        }

        return null;
    }

    /// <param name="Kind">Two scripts show the same fault if this is the same.</param>
    /// <param name="Message">What went wrong.</param>
    private sealed record Trouble(string Kind, string Message)
    {
        public bool IsRule { get; init; }

        public IReadOnlyList<string> Output { get; init; } = [];
    }
}

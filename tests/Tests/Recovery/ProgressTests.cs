using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Core.Scheduling;
using Conformance.Harness.Running;

namespace Conformance.Tests.Recovery;

/// <summary>What is done about a death wears the target too, and must not keep the run from getting further.</summary>
internal sealed class ProgressTests
{
    [Test]
    public async Task ATargetThatEveryFewFindingsWearOutGetsAllItsVerdicts([Range(2, 5)] int life)
    {
        var scenarios = Enumerable.Range(1, 12).Select(number => new Scenario(new Requirement($"s{number}", Level.Must, "", null), "", []));
        var target = new ShortLivedTarget(life);

        var report = await new Runner(target, [.. scenarios]) { Control = target }.RunAsync(default);

        Assert.That(report.Count(Status.Fail), Is.AtLeast(12));
        Assert.That(target.Starts, Is.LessThan(50));
    }

    /// <summary>It fails every scenario, and dies unnoticed at the end of the last that it has life for.</summary>
    private sealed class ShortLivedTarget(int life) : IRevivableTarget, ITargetControl
    {
        private int _wear;

        public int Starts { get; private set; }

        public string Name => "short-lived";

        public TimeSpan Timeout => TimeSpan.Zero;

        public string? Ending => null;

        public long LinesPrinted => 0;

        public Task<Observation> ObserveAsync(Scenario scenario, CancellationToken cancellation)
        {
            var served = new Observation(scenario) { Conversation = ["> hello"], Violations = [new Violation("wrong") { Stopped = true }] };
            return Task.FromResult(_wear++ < life ? served : new Observation(scenario) { Outage = new Outage("silence") { IsDead = true } });
        }

        public Task<Observation> RehearseAsync(Scenario scenario, CancellationToken cancellation) => ObserveAsync(scenario, cancellation);

        public Task<bool> AwaitServiceAsync(TimeSpan limit, Func<bool> isHopeless, CancellationToken cancellation) =>
            Task.FromResult(_wear < life);

        public Task StartAsync(CancellationToken cancellation)
        {
            _wear = 0;
            Starts++;
            return Task.CompletedTask;
        }

        public Task RestartAsync(CancellationToken cancellation) => StartAsync(cancellation);

        public IReadOnlyList<string> Output(long after = 0) => [];

        public Task StopAsync() => Task.CompletedTask;
    }
}

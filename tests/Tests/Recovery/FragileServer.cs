using Conformance.Harness.Core.Scheduling;
using static Conformance.Tests.Faults.Sabotage;

namespace Conformance.Tests.Recovery;

/// <summary>Our ftpd in a simulation, as a process that can exit, freeze or turn everybody away, and be started again.</summary>
internal sealed class FragileServer : ITargetControl
{
    private Condition _condition;

    public FragileServer() =>
        Check = new SimulatedCheck { Control = this }.With(
            Meddle(control: true, read: () => text => _condition == Condition.Exited ? null : text, write: () => Say),
            testbed => testbed.Site = testbed.Site with { HasEnded = () => Ending is not null }
        );

    private enum Condition
    {
        Serving,
        Exited,
        Frozen,
        Banning,
    }

    public SimulatedCheck Check { get; }

    public int Starts { get; private set; }

    public bool IsStopped { get; private set; }

    /// <summary>Counts whatever wears this server out. A restart sets it to zero.</summary>
    public int Wear { get; set; }

    public string? Ending => _condition == Condition.Exited ? "exit status 139 (SIGSEGV)" : null;

    public long LinesPrinted => 0;

    public void Exit() => _condition = Condition.Exited;

    public void Freeze() => _condition = Condition.Frozen;

    public void Ban() => _condition = Condition.Banning;

    public IReadOnlyList<string> Output(long after = 0) => _condition == Condition.Exited ? ["at parse_command()"] : [];

    public Task StartAsync(CancellationToken cancellation)
    {
        _condition = Condition.Serving;
        Wear = 0;
        Starts++;
        return Task.CompletedTask;
    }

    public Task RestartAsync(CancellationToken cancellation) => StartAsync(cancellation);

    public Task StopAsync()
    {
        IsStopped = true;
        return Task.CompletedTask;
    }

    private string Say(string text) =>
        _condition switch
        {
            Condition.Serving => text,
            Condition.Banning => "421 You are banned.\r\n",
            _ => "",
        };
}

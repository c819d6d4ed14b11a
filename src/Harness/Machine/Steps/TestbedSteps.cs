using Conformance.Apps.Ftp.Server;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Core.Text;
using Conformance.Harness.Ftp.Steps;
using Conformance.Harness.Ftp.World;
using Conformance.Harness.Machine.World;
using Conformance.Stack.Files;
using Reqnroll;

namespace Conformance.Harness.Machine.Steps;

/// <summary>Arranging the simulation, and looking at its clock. Against a real server these skip the scenario.</summary>
[Binding]
[Protocol(FtpWorld.Protocol)]
internal sealed class TestbedSteps(ScenarioContext scenario, Attempt attempt, FtpWorld world)
{
    private TimeSpan _noted;

    private Testbed Testbed => Testbed.Of(scenario);

    [StepDefinition(@"^the link (loses|duplicates|reorders|corrupts) (\d{1,2}|100)% of the frames$")]
    public void Impair(string how, int percent)
    {
        var faults = Testbed.Link.Faults;
        var chance = percent / 100.0;
        Testbed.Link.Faults = how switch
        {
            "loses" => faults with { Loss = chance },
            "duplicates" => faults with { Duplicate = chance },
            "reorders" => faults with { Reorder = chance },
            _ => faults with { Corrupt = chance },
        };
    }

    [StepDefinition($"^the link delays every frame by {StepPatterns.Duration}$")]
    public void Delay(int count, string unit) => Testbed.Link.Faults = Testbed.Link.Faults with { Delay = StepPatterns.Span(count, unit) };

    [Then(@"^the link has mishandled at least (\d+) frames$")]
    public void Mishandled(int count)
    {
        if (Testbed.Link.FaultCount < count)
            throw new FeatureException($"only {Testbed.Link.FaultCount} frames met a fault, so the scenario proves little");
    }

    [Given(@"^our ftpd has a disk of (\d{1,9}(?: [KM]iB| bytes))$")]
    public void LimitDisk(string size)
    {
        Testbed.RequireStopped(attempt.Step);
        Testbed.Host = Testbed.Host with { Files = new MemoryFileSystem(attempt.Clock, ByteSize.Parse(size)!.Value) };
    }

    /// <summary>The ftpd of ELKS accepts any login by design, and ours can be told to.</summary>
    [Given("^the server accepts any login$")]
    public void AcceptAnyLogin()
    {
        new AssumptionSteps(world).IsElksOrOurs();
        if (scenario.ScenarioContainer.IsRegistered<Testbed>())
            Configure(options => options with { Account = null });
    }

    [Given("^our ftpd allows server-to-server transfers$")]
    public void AllowServerToServer() => Configure(options => options with { ServerToServer = true });

    [Given(@"^our ftpd has an idle timeout of (\d{1,5}) seconds$")]
    public void LimitIdle(int seconds) => Configure(options => options with { IdleTimeout = TimeSpan.FromSeconds(seconds) });

    [StepDefinition("^I note the time$")]
    public void NoteTime() => _noted = Testbed.Simulator.Now;

    [Then($"^(at least|less than) {StepPatterns.Duration} (?:has|have) passed$")]
    public void HasPassed(string bound, int count, string unit)
    {
        var passed = Testbed.Simulator.Now - _noted;
        var isAtLeast = passed >= StepPatterns.Span(count, unit);
        if (isAtLeast != (bound == "at least"))
            throw new ViolationException($"expected {bound} {count} {unit} to pass, but {passed.TotalMilliseconds:0} ms passed");
    }

    private void Configure(Func<FtpServerOptions, FtpServerOptions> change)
    {
        Testbed.RequireStopped(attempt.Step);
        Testbed.Options = change(Testbed.Options);
    }
}

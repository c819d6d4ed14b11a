using Conformance.Harness.Core.Judging;
using Conformance.Harness.Machine.World;
using Conformance.Stack.Simulation;
using static Conformance.Tests.Faults.Sabotage;

namespace Conformance.Tests.Recovery;

/// <summary>Letting scenarios go on while one waits saves time, and changes no verdict.</summary>
[Category("faults")]
[Category("long")]
internal sealed class OverlapTests
{
    private static readonly Dictionary<string, Func<Action<Testbed>>> Servers = new()
    {
        ["several commands hang"] = SeveralHangs,
        ["it takes three clients"] = () => All(SeveralHangs(), Options(options => options with { MaxConnections = 3 })),
        ["all sessions share one type"] = () => All(SeveralHangs(), SharedType()),
        ["a hang blocks every session"] = BlockingHang,
    };

    [TestCaseSource(nameof(Names))]
    public void GivesTheVerdictsOfASerialRun(string server)
    {
        var serial = new SimulatedCheck().With(Servers[server]()).Run();

        var overlapping = new SimulatedCheck { Overlaps = true }.With(Servers[server]()).Run();

        Assert.That(Golden.Differences(Statuses(serial), Statuses(overlapping)), Is.Empty);
        Assert.That(serial.Problems, Is.Not.Empty);
    }

    [Test]
    public void WaitsForSeveralHangsAtOnce()
    {
        var serial = new SimulatedCheck().With(SeveralHangs());
        var overlapping = new SimulatedCheck { Overlaps = true }.With(SeveralHangs());

        serial.Run();
        overlapping.Run();

        // The clock is the simulation's, so this does not depend on the machine.
        Assert.That(overlapping.Testbed.Simulator.Now, Is.LessThan(serial.Testbed.Simulator.Now / 2));
    }

    private static string[] Names() => [.. Servers.Keys];

    private static string Statuses(RunReport report) =>
        string.Join('\n', report.Verdicts.Select(verdict => $"{verdict.Id} {verdict.Status}"));

    private static Action<Testbed> SeveralHangs() =>
        On(
            "OPTS HELP LANG SITE ALLO",
            call => call.Argument is "XQZW" or "qqq" or "10" or "12_34!" ? Task.FromResult(Silence) : call.Real()
        );

    private static Action<Testbed> SharedType()
    {
        var isAscii = true;
        return All(Then("TYPE", call => isAscii = call.State.IsAscii), Before("RETR STOR APPE SIZE", call => call.State.IsAscii = isAscii));
    }

    /// <summary>Like a server with one thread, which is stuck for a little longer than we wait.</summary>
    private static Action<Testbed> BlockingHang()
    {
        var stuckUntil = DateTimeOffset.MinValue;
        return On("*", async call =>
        {
            var clock = call.Session.Host.Clock;
            if (call.Argument == "qqq")
                stuckUntil = clock.GetUtcNow().AddSeconds(14);
            if (stuckUntil > clock.GetUtcNow())
                await clock.DelayAsync(stuckUntil - clock.GetUtcNow());
            return await call.Real();
        });
    }
}

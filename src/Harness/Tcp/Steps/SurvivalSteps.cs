using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Tcp.Probe;
using Conformance.Harness.Tcp.Services;
using Conformance.Harness.Tcp.Streams;
using Reqnroll;

namespace Conformance.Harness.Tcp.Steps;

/// <summary>Steps that use many connections, and that ask whether a stack still takes new ones.</summary>
[Binding]
[Protocol(TcpSite.Protocol)]
internal sealed class SurvivalSteps(StackUnderTest stack, Client client)
{
    // With fewer connections than this, a slow machine has shown nothing about leaks.
    private const int FewestConnections = 10;
    private const int UnacknowledgedBytes = 2000;

    // A crash may take a moment to show.
    private static readonly TimeSpan DyingTime = TimeSpan.FromSeconds(0.2);
    private static readonly TimeSpan WearTime = TimeSpan.FromSeconds(4);

    // A stack may free a connection only at a later tick of its timer, and that is no leak.
    private static readonly TimeSpan FreeingTime = TimeSpan.FromSeconds(10);

    private TcpProbe Probe => client.Probe;

    [Then("^the stack still accepts connections$")]
    public async Task AcceptsAsync()
    {
        if (!stack.IsOwn)
            await Probe.DelayAsync(DyingTime);
        await OpenSpareAsync();
    }

    [Then("^the initial sequence numbers of four connections follow no simple rule$")]
    public async Task UnpredictableAsync()
    {
        // A counter or a bare clock moves forward a little each time. By chance all three steps are this small once in 100 million runs.
        const uint Small = 1 << 23;
        var numbers = new List<uint>();
        try
        {
            while (numbers.Count < 4)
                numbers.Add((await OpenSpareAsync()).StackOrigin);
        }
        catch (ViolationException failure)
        {
            throw failure.AsSetUp();
        }

        if (numbers.Zip(numbers.Skip(1), (before, after) => after - before).All(step => step < Small))
            throw new ViolationException($"expected unpredictable initial sequence numbers, but they were {string.Join(", ", numbers)}");
    }

    [Then(
        @"^the stack serves ([1-9]\d{1,2}) connections in a row that I (close|reset|reset in the handshake|reset after a gap"
            + "|reset after its FIN|reset while it sends)$"
    )]
    public async Task WearAsync(int count, string ending)
    {
        var start = Probe.Now;
        var lastServed = start;
        var served = 0;
        Probe.NoteOddity(ending.Split(' ')[0]);
        while (served < count && (served < FewestConnections || lastServed - start < WearTime))
        {
            try
            {
                await UseOnceAsync(ending);
                lastServed = Probe.Now;
                served++;
            }
            catch (ViolationException failure) when (served < 2)
            {
                throw failure.AsSetUp();
            }
            catch (ViolationException) when (Probe.Now - lastServed > FreeingTime || Probe.Site.WhyGone() is not null)
            {
                var message = $"expected the stack to free each connection, but after {served} that we {ending} it served no more";
                throw new ViolationException(message) { Symptom = TcpSymptom.Of(Lapse.Leak) };
            }
            catch (ViolationException)
            {
                await Probe.DelayAsync(DyingTime);
            }

            await client.EndConnectionsAsync();
        }
    }

    private async Task UseOnceAsync(string ending)
    {
        if (ending == "reset in the handshake")
        {
            await client.UseAsync(client.Services.All[0]);
            await new TolerantScript(Probe).PlayAsync([Row.Syn, Row.Of("out", "SA", "0", "1"), Row.Of("in", "R", "1")]);
            return;
        }

        var need = ending switch
        {
            "close" or "reset after its FIN" => new Need(Ability.ClosesAfterUs),
            "reset while it sends" => new Need(Ability.Sends, UnacknowledgedBytes),
            _ => new Need(Ability.Waits),
        };
        var endpoint = (await client.OpenAsync(need)).Endpoint;
        if (ending == "close")
            return;
        if (ending == "reset after a gap")
            Probe.Send(Row.Of("in", "PA", "11", length: "200"));
        if (ending == "reset after its FIN")
            endpoint.Sender.Close();
        if (need.Ability != Ability.Waits && !await Probe.UntilAsync(() => Flights.Outstanding(endpoint.Flow) > 0, Probe.Site.Timeout))
            throw Probe.Violation(Lapse.NothingSent, "expected the stack to send, but nothing came");
        Farewell.Reset(Probe, endpoint.Flow);
    }

    private async Task<Flow> OpenSpareAsync()
    {
        await stack.ChooseOpenPortAsync();
        if (stack.IsOwn)
        {
            // Our own listener is asked as the scenario has left it, and must answer the first SYN.
            var flow = Probe.NewFlow("new connection");
            Probe.Send(Row.Syn, flow);
            if (!await Probe.UntilAsync(() => flow.HeardSyn, Probe.Site.Timeout))
                throw new ViolationException("expected a SYN-ACK for a new SYN, but none came");
            return flow;
        }

        // The scenario's own connections may have filled a small stack's backlog.
        Probe.MarkRoutine(true);
        await client.EndConnectionsAsync();
        Probe.MarkRoutine(false);
        return (await client.ConnectPatientlyAsync(Probe.Site.Timeout)).Flow;
    }
}

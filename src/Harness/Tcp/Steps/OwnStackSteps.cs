using Conformance.Harness.Core.Features;
using Conformance.Harness.Tcp.Own;
using Conformance.Harness.Tcp.Probe;
using Conformance.Stack.Tcp;
using Reqnroll;

namespace Conformance.Harness.Tcp.Steps;

/// <summary>Steps that reach inside our own stack. Against any other they skip the scenario.</summary>
[Binding]
[Protocol(TcpSite.Protocol)]
internal sealed class OwnStackSteps(StackUnderTest stack, TcpProbe probe)
{
    private OwnStack Own => stack.Own;

    [Given("^the stack has the limits of ktcp$")]
    public void UseKtcp() => Own.Settings = TcpSettings.Ktcp;

    [Given(@"^the stack has a (receive buffer|send buffer|backlog) of ([1-9]\d{0,6})$")]
    public void Limit(string what, int size) =>
        Own.Settings = what switch
        {
            "receive buffer" => Own.Settings with { ReceiveBuffer = size },
            "send buffer" => Own.Settings with { SendBuffer = size },
            _ => Own.Settings with { Backlog = size },
        };

    [StepDefinition("^the exchange is exactly:$")]
    public async Task PlayExactlyAsync(Table table)
    {
        await stack.ReachAsync();
        await new ExactScript(probe, stack.Calls).PlayAsync(PacketSteps.RowsOf(table));
    }

    [When(@"^I send (\d{1,5}) SYNs from other ports and answer none$")]
    public async Task FloodAsync(int count)
    {
        // Nobody else's stack may be flooded.
        var peer = Own.Site.Peer;
        for (var i = 0; i < count; i++)
        {
            var syn = new Segment(probe.Site.NextPort(), probe.Site.Port, (uint)i, 0, Control.S, 1000);
            peer.Send(syn.ToDatagram(peer.Address, peer.StackAddress));
        }

        await probe.DelayAsync(TimeSpan.FromMilliseconds(1));
    }
}

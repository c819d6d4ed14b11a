using Conformance.Harness.Core.Features;
using Conformance.Harness.Tcp.Probe;
using Conformance.Harness.Tcp.Services;
using Conformance.Harness.Tcp.Streams;
using Reqnroll;

namespace Conformance.Harness.Tcp.Steps;

/// <summary>What a stack does with our window.</summary>
[Binding]
[Protocol(TcpSite.Protocol)]
internal sealed class SendWindowSteps(Client client)
{
    private const ushort TinyOpening = 10;

    // A timer may send into one tiny opening, or even two, but not into this many in a row.
    private const int TinyOpenings = 6;

    // Shorter than the 0.1 s after which RFC 9293 section 3.8.6.2.1 lets a sender give in.
    private static readonly TimeSpan Eagerness = TimeSpan.FromMilliseconds(60);

    private TcpProbe Probe => client.Probe;

    private Endpoint Endpoint => client.Session.Endpoint;

    private Flow Flow => Endpoint.Flow;

    [StepDefinition("^I acknowledge its flight and shut my window$")]
    public async Task ShutAsync()
    {
        await Flights.AwaitAsync(Endpoint);
        Probe.NoteOddity(Oddities.ZeroWindow);
        Flow.Window = 0;
        Endpoint.Receiver.Acknowledge(Flow.StackNext);
        // What was already on its way is no probe.
        await Probe.DelayAsync(Eagerness / 3 + 2 * Flow.RoundTrip);
        Probe.ForgetUnread();
    }

    [StepDefinition("^I open my window$")]
    public void Open()
    {
        OpenSilently();
        Endpoint.Receiver.Acknowledge(Flow.AckSent);
    }

    [StepDefinition("^I open my window, but the update is lost$")]
    public void OpenSilently()
    {
        Flow.Window = Client.UsualWindow;
        Endpoint.Receiver.Pause();
        Endpoint.Receiver.ForgetHeld();
    }

    [StepDefinition(@"^I answer its probes for (\d{1,3}) seconds?$")]
    public async Task AnswerProbesAsync(int seconds)
    {
        Endpoint.Receiver.Resume(ReceivingStyle.Plain);
        if (await Probe.UntilAsync(() => Flow.WasReset, TimeSpan.FromSeconds(seconds)))
            throw Probe.Violation(Lapse.Reset, "expected the connection to stay open while we answered its probes, but the stack reset it");
    }

    [Then("^the stack does not rush to fill tiny openings of my window$")]
    public async Task AvoidsSillySegmentsAsync()
    {
        for (var round = 0; round < TinyOpenings; round++)
        {
            var mark = Flow.StackNext;
            Flow.Window = TinyOpening;
            Endpoint.Receiver.Acknowledge(mark);
            if (!await Probe.UntilAsync(() => Flow.StackNext != mark, Eagerness + Flow.RoundTrip))
                return;
        }

        var message = $"expected the stack to wait for more room, but it sent at once into {TinyOpenings} openings of {TinyOpening} bytes";
        throw Probe.Violation(Lapse.SillySegments, message);
    }
}

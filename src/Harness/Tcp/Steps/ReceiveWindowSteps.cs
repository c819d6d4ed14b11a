using Conformance.Harness.Core.Features;
using Conformance.Harness.Tcp.Probe;
using Conformance.Harness.Tcp.Services;
using Conformance.Harness.Tcp.Streams;
using Reqnroll;

namespace Conformance.Harness.Tcp.Steps;

/// <summary>What a stack does with its own window, and with a buffer that is full.</summary>
[Binding]
[Protocol(TcpSite.Protocol)]
internal sealed class ReceiveWindowSteps(Client client)
{
    // More than the buffers of a large operating system hold for a connection without window scaling.
    private const int MaxFill = 1_500_000;
    private const int FillChunk = 32_000;

    // With a window this small, an echo program can pass on only a little at a time.
    private const ushort Trickle = 40;

    // A window that stays shut for this long is shut because the program has stopped, and not because it is slow.
    private static readonly TimeSpan ShutTime = TimeSpan.FromSeconds(0.4);
    private static readonly TimeSpan FillTime = TimeSpan.FromSeconds(8);
    private static readonly TimeSpan TrickleTime = TimeSpan.FromSeconds(2);

    private TcpProbe Probe => client.Probe;

    private Endpoint Endpoint => client.Session.Endpoint;

    private Flow Flow => Endpoint.Flow;

    [StepDefinition("^I send until the stack's window is shut$")]
    public Task FillAsync() => FillAsync("in-order");

    [StepDefinition("^I send with \"(.*)\" until the stack's window is shut$")]
    public async Task FillAsync(string words)
    {
        var style = SendingStyle.Parse(words.Split(',', StringSplitOptions.TrimEntries));
        var giveUp = Probe.Now + FillTime;
        Probe.NoteOddity("full buffer");
        // Probes of our own shut window are answered, so that the stack has no reason to give up.
        Endpoint.Receiver.Resume(ReceivingStyle.Plain);
        while (Flow.StackWindow > 0 || await Probe.UntilAsync(() => Flow.StackWindow > 0, ShutTime))
        {
            var mark = Flow.Acknowledged;
            if ((int)(mark - client.Session.Start) > MaxFill || Probe.Now > giveUp)
                throw new SkipException("the stack's window never shut, so its program did not stop reading", SkipReason.Unjudged);
            if (Endpoint.Sender.Unacknowledged == 0)
                Endpoint.Sender.Write(Flow.Text(mark, FillChunk), style);
            await Probe.UntilAsync(() => Flow.Acknowledged != mark || Flow.StackWindow == 0 || Flow.WasReset, Probe.Site.Timeout);
            if (Flow.WasReset)
                throw Probe.Violation(Lapse.Reset, "expected the stack to shut its window when it was full, but it reset the connection");
            if (Flow.Acknowledged != mark || Flow.StackWindow == 0)
                continue;
            // A stack that is short of buffers may drop what its window allows, as lwIP does when its program's mailbox is full.
            if (mark != client.Session.Start)
                throw new SkipException("when the stack is full it drops segments, but leaves its window open", SkipReason.Unsupported);
            var message = $"expected the stack to take data while it offered {Flow.StackWindow} bytes, but it took none";
            throw Probe.Violation(Lapse.NoAck, message);
        }

        Endpoint.Sender.Stop();
        Flow.RenumberOurs();
        Probe.Log("#", Flow, $"the window is shut after {Flow.Acknowledged - client.Session.Start} bytes; our next byte is 1 from here on");
    }

    [StepDefinition("^the program reads again$")]
    public Task ReadAgainAsync() =>
        client.Session.StartReadingAsync?.Invoke() ?? throw new FeatureException("this step needs a program that stops reading");

    [Then("^the stack announces that its window has opened$")]
    public async Task AnnouncesAsync()
    {
        if (!await Probe.AwaitTimerAsync(() => Flow.StackWindow > 0, 2 * Probe.Site.Timeout, Flow))
            throw Probe.Violation(Lapse.StuckWindow, "expected a window update when the program had read, but none came");
    }

    [Then("^the stack's window opens by a useful amount when the program reads a little at a time$")]
    public async Task AvoidsSillyWindowAsync()
    {
        if (!client.Session.IsEcho)
            throw new SkipException("needs a program that reads as slowly as we let it; name --service echo=PORT");
        var seen = Endpoint.Arrivals.Count;
        Flow.Window = Trickle;
        Endpoint.Receiver.Acknowledge(Flow.AckSent);
        if (!await Probe.UntilAsync(() => Flow.StackWindow > 0, TrickleTime))
            await ReadAgainAsync();
        if (!await Probe.UntilAsync(() => Flow.StackWindow > 0, Probe.Site.Timeout))
            throw new SkipException("the stack's window did not open", SkipReason.Unjudged);
        var opening = Endpoint.Arrivals.Skip(seen).FirstOrDefault(arrival => arrival.Segment.Window > 0)?.Segment.Window;
        // The RFC suggests a segment or half the buffer. Half of that is asked for, since stacks round in their own ways.
        var useful = Math.Min(Math.Min(Flow.OurTerms.Mss, Flow.StackTerms.Mss), Flow.LargestStackWindow / 2) / 2;
        if (opening < useful)
            throw Probe.Violation(Lapse.SillyWindow, $"expected the window to open by {useful} bytes or more, but it opened by {opening}");
    }

    [Then("^the stack has never moved the right edge of its window back$")]
    public void RequireNoShrinking()
    {
        uint? furthest = null;
        foreach (var arrival in Endpoint.Arrivals.Where(arrival => arrival.Segment.Has(Control.A)))
        {
            var edge = arrival.Segment.Acknowledgment + arrival.Segment.Window;
            if (furthest is { } before && before.IsAfter(edge))
            {
                var message = $"expected the window's edge to stay, but \"{arrival}\" took {before - edge} bytes back";
                throw Probe.Violation(Lapse.ShrunkWindow, message);
            }

            furthest = edge;
        }
    }

    [Then("^the stack acknowledges two full segments at once$")]
    public async Task AcknowledgesPairAsync()
    {
        var length = 2 * Endpoint.Sender.FullSize;
        if (!await Probe.UntilAsync(() => Flow.StackWindow >= length, Probe.Site.Timeout / 3))
            throw new SkipException("the stack's window does not hold two segments", SkipReason.Unsupported);
        var mark = Flow.Acknowledged;
        var limit = Expectation.Moment + 2 * Flow.RoundTrip;
        Endpoint.Sender.Write(Flow.Text(mark, length));
        if (!await Probe.UntilAsync(() => Flow.Acknowledged != mark, limit))
        {
            var message = $"expected an ACK within {limit.TotalSeconds:0.##} s of two full segments, but none came";
            throw Probe.Violation(Lapse.LateAnswer, message);
        }
    }
}

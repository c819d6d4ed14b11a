using System.Text;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Tcp.Probe;

namespace Conformance.Harness.Tcp.Streams;

/// <summary>Our end of a connection as a TCP of its own, for what is too long for a table. It shares no code with our stack.</summary>
internal sealed class Endpoint : IDisposable
{
    /// <summary>Longer than the first few steps of any retransmission timer.</summary>
    public static readonly TimeSpan ResendTime = TimeSpan.FromSeconds(15);

    /// <summary>The longest that a timer may grow, by RFC 6298 section 2.5.</summary>
    public static readonly TimeSpan ProbeTime = TimeSpan.FromSeconds(60);

    // A transfer that goes on for longer than this, and a second more for every few kilobytes, is given up without a verdict.
    private const int SlowestBytesPerSecond = 4000;
    private static readonly TimeSpan TransferTime = TimeSpan.FromSeconds(25);

    // The usual first timeout for a SYN.
    private static readonly TimeSpan SynInterval = TimeSpan.FromSeconds(1);

    // A single byte after a pause is a probe. Our answer to the first says that the window is open, so there should be no more.
    private const int MaxProbesOfOpenWindow = 4;
    private static readonly TimeSpan ShortestTimer = TimeSpan.FromSeconds(0.15);

    // More than any step looks back on.
    private const int MaxArrivals = 10_000;

    private uint? _read;

    public Endpoint(TcpProbe probe, Flow flow)
    {
        Probe = probe;
        Flow = flow;
        Receiver = new Receiver(probe, flow);
        Sender = new Sender(probe, flow) { IsHeld = () => Receiver.HasGap };
        flow.Heard += Hear;
    }

    public TcpProbe Probe { get; }

    public Flow Flow { get; }

    public Receiver Receiver { get; }

    public Sender Sender { get; }

    /// <summary>The segments that the stack has sent, up to a limit.</summary>
    public List<Arrival> Arrivals { get; } = [];

    /// <summary>The first SYN got no answer, which is how a stack shows that it is short of room.</summary>
    public bool HadToRepeatSyn { get; private set; }

    /// <summary>All that we have accepted from relative sequence number 1 on.</summary>
    public byte[] Received => Flow.Read(Flow.StackOrigin + 1, Receiver.DataEnd);

    public int ReceivedCount => (int)(Receiver.DataEnd - Flow.StackOrigin - 1);

    /// <summary>The stack has closed its side and we have all of its data, or it has reset the connection.</summary>
    public bool HasEnded => Receiver.HasFin || Flow.WasReset;

    public async Task ConnectAsync(string options)
    {
        var deadline = Probe.Now + Probe.Site.Timeout;
        var syn = Row.Of("in", "S", "0", with: options);
        Probe.Send(syn, Flow);
        while (!await Probe.UntilAsync(() => Flow.HeardSyn || Flow.WasReset, SynInterval))
        {
            HadToRepeatSyn = true;
            if (Probe.Now >= deadline)
                throw Probe.Violation(Lapse.NoSynAck, $"expected a SYN-ACK from port {Flow.StackPort}, but nothing came");
            Probe.Send(Injection.Of(syn, Flow, Probe.Site), Flow, isRoutine: true);
        }

        if (!Flow.HeardSyn)
            throw Probe.Violation(Lapse.NoSynAck, $"expected a SYN-ACK from port {Flow.StackPort}, but a reset came");
        if (Flow.Acknowledged != Flow.Origin + 1)
            throw Probe.Violation(Lapse.WrongAnswer, $"expected a SYN-ACK that acknowledges our SYN, but \"{Arrivals[^1]}\" came");
        Probe.Send(Row.Of("in", "A", "1", "1"), Flow);
    }

    /// <summary>Answers the SYN that the stack has sent.</summary>
    public async Task AcceptAsync(string options)
    {
        var hasAck = false;
        void Listen(Arrival arrival) => hasAck |= arrival.Segment.Has(Control.A);
        Flow.Heard += Listen;
        // A SYN-ACK may name only those extensions that the SYN did.
        var offered = options.Split(',', StringSplitOptions.TrimEntries).Where(option => IsOffered(option.Split(' ')[0]));
        Probe.Send(Row.Of("in", "SA", "0", "1", string.Join(", ", offered)), Flow);
        var isOpen = await Probe.UntilAsync(() => hasAck, Probe.Site.Timeout);
        Flow.Heard -= Listen;
        if (!isOpen || Flow.WasReset)
            throw Probe.Violation(Lapse.NoAck, "expected an ACK for our SYN-ACK, but none came");
    }

    /// <summary>Sends bytes, and waits until the stack has acknowledged all that is queued.</summary>
    public Task SendAsync(byte[] bytes)
    {
        Sender.Write(bytes);
        return FlushAsync();
    }

    /// <summary>Sends our FIN, unless the stack has it. What a script has sent may or may not have arrived, so it is sent again.</summary>
    public void CloseAfterAllSent()
    {
        if (Flow.OurFin is { } fin && Flow.Acknowledged.IsAfter(fin))
            return;
        var missing = (int)((Flow.OurFin ?? Flow.Sent.Next) - Flow.Acknowledged);
        Sender.Write(Flow.Text(Flow.Acknowledged, Math.Clamp(missing, 0, ushort.MaxValue)), SendingStyle.Plain with { EndsWithFin = true });
    }

    public async Task FlushAsync()
    {
        var giveUp = Probe.Now + TimeFor(Sender.Unacknowledged);
        while (Sender.Unacknowledged > 0)
        {
            var mark = (Flow.Acknowledged, Receiver.DataEnd);
            // An echo may be waiting for the stack's retransmission timer, and not for us.
            var limit = Flow.StackWindow == 0 ? ResendTime + Probe.Site.Timeout : 2 * Probe.Site.Timeout;
            var moved = await Probe.AwaitTimerAsync(() => Flow.WasReset || IsBeyond(mark), limit, Flow);
            if (Sender.Unacknowledged > 0 && (Flow.WasReset || !moved))
                throw NotTaken();
            RequireTimeLeft(giveUp);
        }
    }

    /// <summary>
    /// Waits until we have so many bytes from relative number 1 on, the stack has closed its side, or what has come is enough to judge.
    /// </summary>
    public async Task ReceiveAsync(int count, Func<bool>? isEnough = null)
    {
        var giveUp = Probe.Now + TimeFor(count);
        var probes = 0;
        while (ReceivedCount < count && !Receiver.HasFin && isEnough?.Invoke() != true)
        {
            RequireTimeLeft(giveUp);
            var mark = Receiver.DataEnd;
            var start = Probe.Now;
            var limit = ResendTime + Probe.Site.Timeout;
            await Probe.AwaitTimerAsync(() => HasEnded || Receiver.DataEnd != mark || isEnough?.Invoke() == true, limit, Flow);
            if (Receiver.DataEnd == mark && !Receiver.HasFin && isEnough?.Invoke() != true)
                throw NotSent(Probe.Now - start);
            probes = Receiver.DataEnd == mark + 1 && Probe.Now - start > ShortestTimer && Flow.ScaledWindow > 1 ? probes + 1 : 0;
            if (probes == MaxProbesOfOpenWindow)
            {
                var message = $"expected data for our window of {Flow.ScaledWindow}, but the stack only probes it as if it were shut";
                throw Probe.Violation(Lapse.NothingSent, message, "its data");
            }
        }
    }

    /// <summary>The next line that the stack's program has sent, without its end. Null if none comes in time.</summary>
    public async Task<string?> ReadLineAsync(TimeSpan limit, Func<bool>? isPointless = null)
    {
        var from = _read ??= Flow.StackOrigin + 1;
        int LineLength() => Array.IndexOf(Flow.Read(from, Receiver.DataEnd), (byte)'\n') + 1;
        await Probe.UntilAsync(() => LineLength() > 0 || HasEnded || isPointless?.Invoke() == true, limit);
        if (LineLength() is not (> 0 and var length))
            return null;
        _read = from + (uint)length;
        return Encoding.Latin1.GetString(Flow.Read(from, _read.Value)).TrimEnd();
    }

    /// <summary>Waits until the stack has been silent for a time, or for <paramref name="limit"/> at most.</summary>
    public async Task AwaitSilenceAsync(TimeSpan silence, TimeSpan limit)
    {
        var deadline = Probe.Now + limit;
        var mark = Flow.LastHeard;
        while (Probe.Now < deadline && await Probe.UntilAsync(() => Flow.LastHeard != mark, silence + 2 * Flow.RoundTrip))
            mark = Flow.LastHeard;
    }

    public void Dispose()
    {
        Flow.Heard -= Hear;
        Receiver.Pause();
        Sender.Stop();
    }

    private static TimeSpan TimeFor(int bytes) => TransferTime + TimeSpan.FromSeconds(bytes / SlowestBytesPerSecond);

    private bool IsBeyond((uint Acknowledged, uint Received) mark) =>
        Flow.Acknowledged.IsAfter(mark.Acknowledged) || (Flow.StackWindow == 0 && Receiver.DataEnd != mark.Received);

    private bool IsOffered(string option) =>
        option switch
        {
            "wscale" => Flow.StackTerms.Shift is not null,
            "sackok" => Flow.StackTerms.HasSack,
            "timestamps" or "ts" => Flow.StackTerms.HasTimestamps,
            _ => true,
        };

    private void RequireTimeLeft(TimeSpan giveUp)
    {
        if (Probe.Now > giveUp)
            throw new SkipException("the transfer went on, but too slowly to wait for its end", SkipReason.Unjudged);
    }

    private ViolationException NotTaken()
    {
        var place = (int)(Flow.Acknowledged - Flow.Origin);
        if (Flow.WasReset)
            return Probe.Violation(Lapse.Reset, $"expected the stack to take our data, but it reset the connection at byte {place}");
        if (Flow.StackWindow > 0)
        {
            var message = $"expected the stack to take byte {place}, but it never acknowledged it, though we resent it";
            return Probe.Violation(Lapse.NoAck, message);
        }

        if (Flow.StackNext != Receiver.Next)
            return NotSent(Probe.Now - Flow.LastHeard);
        return Probe.Violation(Lapse.StuckWindow, $"expected the stack's window to open again after byte {place - 1}, but it stayed shut");
    }

    private ViolationException NotSent(TimeSpan waited)
    {
        var place = ReceivedCount + 1;
        if (Flow.WasReset)
            return Probe.Violation(Lapse.Reset, $"expected the stack to send byte {place}, but it reset the connection");
        var time = $"{waited.TotalSeconds:0.#} s";
        if (Flow.Fin == Receiver.Next)
            return Probe.Violation(Lapse.NotResent, $"expected the stack to resend its FIN, but it did not in {time}", "its FIN");
        if (Flow.StackNext != Receiver.Next)
            return Probe.Violation(Lapse.NotResent, $"expected the stack to resend byte {place}, but it did not in {time}", "its data");
        if (Sender.Unacknowledged > 0 && Flow.StackWindow > 0)
            return NotTaken();
        return Probe.Violation(Lapse.NothingSent, $"expected the stack to go on with byte {place}, but it did not in {time}", "its data");
    }

    private void Hear(Arrival arrival)
    {
        if (Arrivals.Count < MaxArrivals)
            Arrivals.Add(arrival);
        Receiver.Hear(arrival);
        Sender.Pump();
    }
}

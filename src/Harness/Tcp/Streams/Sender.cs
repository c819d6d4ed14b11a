using Conformance.Harness.Tcp.Probe;
using Conformance.Stack.Simulation;

namespace Conformance.Harness.Tcp.Streams;

/// <summary>
/// The half of our endpoint that sends. It sends a flight, waits for all of it to be acknowledged, and resends what was not. That is
/// slow, but it asks nothing of a stack that the RFCs do not.
/// </summary>
internal sealed class Sender(TcpProbe probe, Flow flow)
{
    // The initial window of RFC 5681, which even a small card has room for. A stack with a large window gets more.
    private const int SmallFlight = 4;
    private const int LargeFlight = 16;
    private const int LargeWindow = 32_000;
    private const int TimestampsLength = 12;

    // A stack that keeps nothing out of order needs a timeout for each disordered flight, so later ones are sent in order.
    private static readonly TimeSpan StyleTime = TimeSpan.FromSeconds(2);

    // Just longer than the usual delay of an ACK. It doubles, but only up to a second, so that a waiting step sees several tries.
    private static readonly TimeSpan FirstTimeout = TimeSpan.FromSeconds(0.25);
    private static readonly TimeSpan LastTimeout = TimeSpan.FromSeconds(1);

    private readonly List<byte> _bytes = [];
    private SendingStyle _style = SendingStyle.Plain;
    private TimeSpan _styleStart;
    private TimeSpan _timeout = FirstTimeout;
    private bool _hasFin;

    // The sequence number of the first of the bytes, and the one after the last flight.
    private uint _start;
    private uint _flightEnd;

    /// <summary>While it is true, no new flight starts.</summary>
    public Func<bool> IsHeld { get; init; } = () => false;

    /// <summary>How many sequence numbers are still to be acknowledged.</summary>
    public int Unacknowledged => _bytes.Count == 0 && !_hasFin ? 0 : Math.Max(0, _bytes.Count + (_hasFin ? 1 : 0) - Taken);

    /// <summary>The most data that the stack takes in one segment.</summary>
    public int FullSize => Math.Max(1, flow.StackTerms.Mss - (flow.UsesTimestamps ? TimestampsLength : 0));

    private int Taken => Math.Max(0, (int)(flow.Acknowledged - _start));

    private Alarm Timer => field ??= new Alarm(probe.Site.Peer.Simulator, Resend);

    /// <summary>Queues bytes behind those that are waiting, or else behind what the stack has acknowledged.</summary>
    public void Write(byte[] bytes, SendingStyle? style = null)
    {
        if (Unacknowledged == 0)
        {
            Stop();
            _start = flow.Acknowledged;
            _flightEnd = _start;
        }

        _style = style ?? SendingStyle.Plain;
        _styleStart = probe.Now;
        _bytes.AddRange(bytes);
        _hasFin = _style.EndsWithFin;
        Pump();
    }

    public void Close() => Write([], SendingStyle.Plain with { EndsWithFin = true });

    /// <summary>Forgets whatever is waiting.</summary>
    public void Stop()
    {
        _bytes.Clear();
        _hasFin = false;
        Timer.Cancel();
    }

    /// <summary>Sends the next flight, if the last has been acknowledged and there is room.</summary>
    public void Pump()
    {
        if (Unacknowledged == 0 || flow.WasReset)
        {
            Timer.Cancel();
            return;
        }

        var hasRoom = flow.StackWindow > 0 || Taken == _bytes.Count;
        if (!_flightEnd.IsAfter(flow.Acknowledged) && hasRoom && !IsHeld())
        {
            _timeout = FirstTimeout;
            SendFlight(probe.Now - _styleStart < StyleTime ? _style : _style with { Pattern = FlightPattern.InOrder }, isResent: false);
        }
        else if (!Timer.IsSet)
        {
            Timer.SetAfter(_timeout);
        }
    }

    private void Resend()
    {
        _timeout = 2 * _timeout < LastTimeout ? 2 * _timeout : LastTimeout;
        if (flow.StackWindow > 0 || Taken == _bytes.Count)
        {
            SendFlight(_style with { Pattern = FlightPattern.InOrder }, isResent: true);
            return;
        }

        // One byte probes the shut window.
        Send(new Piece(0, 1), isRoutine: true);
        // Whatever lay beyond the window has been dropped, so the next flight need not wait for it.
        _flightEnd = flow.Acknowledged;
        Timer.SetAfter(_timeout);
    }

    private void SendFlight(SendingStyle style, bool isResent)
    {
        var size = Math.Min(style.Size ?? FullSize, FullSize);
        var room = flow.StackWindow + (style.Pattern == FlightPattern.Overrun ? size / 2 + 1 : 0);
        var segments = flow.StackWindow >= LargeWindow ? LargeFlight : SmallFlight;
        var length = Math.Min(_bytes.Count - Taken, Math.Min(room, segments * size));
        var isLast = Taken + length == _bytes.Count;
        _flightEnd = flow.Acknowledged + (uint)length + (isLast && _hasFin ? 1u : 0);
        var pieces = length == 0 ? [new Piece(0, 0)] : style.Arrange(length, size, probe.Site.Peer.Simulator.Random);
        foreach (var piece in pieces)
            Send(piece, isResent || (style.Pattern == FlightPattern.InOrder && !_hasFin));
        Timer.SetAfter(_timeout + 2 * flow.RoundTrip);
    }

    private void Send(Piece piece, bool isRoutine)
    {
        var offset = Taken + piece.Offset;
        var isLast = offset + piece.Length == _bytes.Count;
        var flags = Control.A;
        if (piece.Length > 0 && (isLast || !_style.PushesOnce))
            flags |= Control.P;
        if (isLast && _hasFin)
            flags |= Control.F;
        var segment = new Segment(flow.Port, flow.StackPort, _start + (uint)offset, flow.AckSent, flags, flow.Window)
        {
            Payload = [.. _bytes.GetRange(offset, piece.Length)],
        };
        probe.Send(new Injection(segment, piece.IsDamaged ? ["garbage", Oddities.BadChecksum] : [], flow, probe.Site), flow, isRoutine);
    }
}

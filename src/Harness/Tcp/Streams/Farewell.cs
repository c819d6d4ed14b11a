using Conformance.Harness.Tcp.Probe;

namespace Conformance.Harness.Tcp.Streams;

/// <summary>
/// Ends the connections that a scenario leaves. It closes them in the ordinary way where it can, because a small stack that leaks on
/// resets would otherwise die of our cleaning up.
/// </summary>
internal static class Farewell
{
    // A small stack has less than this queued for sending. A large one does not mind a reset.
    private const uint MaxDrained = 48_000;

    // Time for a program to notice the end of its input and close.
    private static readonly TimeSpan CloseTime = TimeSpan.FromSeconds(0.7);

    // Lets the last of our segments reach the stack, and its program listen again, before the next connection.
    private static readonly TimeSpan Gap = TimeSpan.FromMilliseconds(20);

    /// <summary>Returns how many connections had to be reset.</summary>
    /// <param name="probe">Has the connections.</param>
    /// <param name="closesAfterUs">Says of a connection whether its program will close when we do.</param>
    public static async Task<int> BidAsync(TcpProbe probe, Func<Flow, bool> closesAfterUs)
    {
        var flows = probe.Flows.Where(flow => flow.HeardSyn).ToList();
        var closing = flows.FindAll(flow => flow is { SentSyn: true, WasReset: false, SentReset: false, WasReopened: false });
        var endpoints = closing.Where(flow => flow.HeardFin || closesAfterUs(flow)).Select(flow => Close(probe, flow)).ToList();
        try
        {
            await probe.UntilAsync(() => endpoints.TrueForAll(endpoint => IsClosed(endpoint) || endpoint.Receiver.IsPaused), CloseTime);
        }
        finally
        {
            endpoints.ForEach(endpoint => endpoint.Dispose());
        }

        var closed = endpoints.Where(IsClosed).Select(endpoint => endpoint.Flow).ToList();
        var unclosed = flows.Except(closed).ToList();
        // A reset also ends TIME-WAIT, in which a small stack would keep one of its few connections for minutes.
        foreach (var flow in unclosed.Concat(closed.Where(flow => flow.ProgramClosed)))
            Reset(probe, flow);
        await probe.DelayAsync(flows.Count > 0 ? Gap : TimeSpan.Zero);
        return unclosed.Count(flow => !flow.WasReset);
    }

    public static void Reset(TcpProbe probe, Flow flow)
    {
        // A stack that has only sent its SYN takes a reset by its acknowledgment, and any other by its sequence number.
        var reset = flow.SentSyn
            ? new Segment(flow.Port, flow.StackPort, flow.Acknowledged, 0, Control.R, 0)
            : new Segment(flow.Port, flow.StackPort, 0, flow.StackNext, Control.R | Control.A, 0);
        probe.Send(new Injection(reset, [], flow, probe.Site), flow, isRoutine: true);
        // The stack may have taken more than it has acknowledged so far.
        if (flow.SentSyn && flow.Sent.Next != flow.Acknowledged)
            probe.Send(new Injection(reset with { Sequence = flow.Sent.Next }, [], flow, probe.Site), flow, isRoutine: true);
    }

    private static bool IsClosed(Endpoint endpoint) =>
        endpoint.Flow.WasReset || (endpoint.Receiver.HasFin && endpoint.Sender.Unacknowledged == 0);

    private static Endpoint Close(TcpProbe probe, Flow flow)
    {
        var endpoint = new Endpoint(probe, flow);
        flow.Window = Math.Max(flow.Window, (ushort)short.MaxValue);
        if (flow.AckSent != flow.StackNext)
            endpoint.Receiver.Acknowledge(flow.StackNext);
        endpoint.Receiver.Goal = flow.StackNext + MaxDrained;
        endpoint.Receiver.Resume(ReceivingStyle.Plain);
        endpoint.CloseAfterAllSent();
        return endpoint;
    }
}

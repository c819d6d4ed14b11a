using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;

namespace Conformance.Apps.Telnet;

/// <summary>
/// Joins a Telnet connection to something local. Neither direction ever waits for the other, and only this loop touches the protocol.
/// </summary>
internal sealed class TelnetRelay(Connection connection, TelnetProtocol telnet, TimeProvider clock)
{
    private const int Block = 4096;

    /// <summary>Gets the data for the peer. Zero is its end.</summary>
    public required Func<Memory<byte>, CancellationToken, ValueTask<int>> Read { get; init; }

    /// <summary>Takes the peer's data. It is also called without any, after a negotiation.</summary>
    public required Func<ReadOnlyMemory<byte>, CancellationToken, ValueTask> Deliver { get; init; }

    /// <summary>Hears that the peer has ended, and returns how long a silence then ends the relay.</summary>
    public Func<TimeSpan> OnPeerEnd { get; init; } = () => TimeSpan.Zero;

    /// <summary>The same, for the local end.</summary>
    public Func<TimeSpan> OnLocalEnd { get; init; } = () => TimeSpan.Zero;

    public async Task RunAsync(CancellationToken cancellation)
    {
        using var over = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        try
        {
            await LoopAsync(over.Token);
        }
        finally
        {
            // A read that was left waiting would take what is typed for the next program.
            over.Cancel();
        }
    }

    private async Task LoopAsync(CancellationToken token)
    {
        var (fromPeer, fromLocal) = (new byte[Block], new byte[Block]);
        Task<int>? receiving = null,
            reading = null;
        Task? delivering = null,
            sending = null;
        var (hasPeerEnded, hasLocalEnded, linger) = (false, false, (TimeSpan?)null);
        while (true)
        {
            sending ??= telnet.Outgoing > 0 ? connection.WriteAsync(telnet.TakeOutgoing(), token).AsTask() : null;
            // A peer that asks and never reads the answers is not listened to.
            receiving ??=
                !hasPeerEnded && delivering is null && telnet.Outgoing < Block ? connection.ReadAsync(fromPeer, token).AsTask() : null;
            reading ??= !hasLocalEnded && sending is null ? Read(fromLocal, token).AsTask() : null;
            Task[] pending = [.. new[] { sending, delivering, receiving, reading }.OfType<Task>()];
            if (pending.Length == 0)
                return;
            var any = Task.WhenAny(pending);
            if (
                linger is { } limit
                && sending is null
                && (delivering is null || hasPeerEnded)
                && (limit == TimeSpan.Zero || !await clock.EndsWithinAsync(any, limit, token))
            )
            {
                return;
            }

            var done = await any;
            await done;
            if (done == receiving && receiving.Result == 0)
                (hasPeerEnded, linger) = (true, OnPeerEnd());
            else if (done == receiving)
                delivering = Deliver(telnet.Receive(fromPeer.AsSpan(0, receiving.Result)), token).AsTask();
            else if (done == reading && reading.Result == 0)
                (hasLocalEnded, linger) = (true, OnLocalEnd());
            else if (done == reading)
                telnet.Write(fromLocal.AsSpan(0, reading.Result));
            else if (done == delivering)
                delivering = null;
            (sending, receiving, reading) = (
                done == sending ? null : sending,
                done == receiving ? null : receiving,
                done == reading ? null : reading
            );
        }
    }
}

using System.Net;
using System.Net.Sockets;
using Conformance.Harness.Tcp.Probe;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;
using static Conformance.Tests.Stacks.StackFault;

namespace Conformance.Tests.Stacks;

/// <summary>Open stands for all the states from ESTABLISHED to LAST-ACK. The two FINs tell those apart.</summary>
internal enum SmallState
{
    SynSent,
    SynReceived,
    Open,
    TimeWait,
    Closed,
}

/// <summary>A connection of <see cref="SmallStack"/>, as its program sees it.</summary>
internal sealed partial class SmallConnection(SmallStack stack, uint peer, ushort peerPort, ushort port) : Connection
{
    private const int ReceiveBuffer = 4096;
    private const int SendBuffer = 16_384;

    private readonly WaitQueue _program = new(stack.Simulator, "a program reads, writes or connects");
    private bool _isClosing;
    private bool _isOrphan;
    private bool _wasAborted;

    public uint Peer => peer;

    public ushort PeerPort => peerPort;

    public ushort Port => port;

    public SmallState State { get; private set; }

    public Action<Connection>? OnOpen { get; init; }

    public override IPEndPoint LocalEndPoint => new(new IPAddress(Octets.Four(SmallLink.Address)), port);

    public override IPEndPoint RemoteEndPoint => new(new IPAddress(Octets.Four(peer)), peerPort);

    private TimeSpan Now => stack.Simulator.Now;

    private Alarm Expiry => field ??= new Alarm(stack.Simulator, End);

    public async Task ConnectAsync(CancellationToken cancellation)
    {
        SendSyn();
        await UntilAsync(() => State == SmallState.Open, cancellation);
    }

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        await UntilAsync(() => _readable.Count > 0 || _hasPeersFin, cancellationToken);
        var count = Math.Min(buffer.Length, _readable.Count);
        _readable.CopyTo(0, _copy, 0, count);
        _copy.AsMemory(0, count).CopyTo(buffer);
        _readable.RemoveRange(0, count);
        AnnounceWindow();
        return count;
    }

    public override async ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
    {
        while (buffer.Length > 0)
        {
            await UntilAsync(() => _queue.Count < SendBuffer, cancellationToken);
            var count = Math.Min(buffer.Length, SendBuffer - _queue.Count);
            _queue.AddRange(buffer.Span[..count]);
            buffer = buffer[count..];
            // What the program writes in one go is cut into segments together.
            if (!SendSoon.IsSet)
                SendSoon.SetAfter(TimeSpan.FromMicroseconds(100));
        }
    }

    public override ValueTask WriteUrgentAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellation) =>
        WriteAsync(buffer, cancellation);

    public override void ShutdownSend()
    {
        if (_isClosing)
            return;
        _isClosing = true;
        _closedFirst = !_hasPeersFin;
        Output();
        if (Has(FinOvertakesQueuedData))
            DropUnsent();
    }

    public override void Abort()
    {
        if (State != SmallState.Closed)
            Send(_sendNext, Control.R | Control.A);
        End();
    }

    /// <summary>Deletes the connection.</summary>
    public void End()
    {
        _wasAborted |= !(_hasPeersFin && _isFinAcknowledged);
        State = SmallState.Closed;
        stack.Connections.Remove(this);
        foreach (var alarm in (Alarm[])[Expiry, SendSoon, Timer, AckTimer, KeepAlive])
            alarm.Cancel();
        _program.WakeAll();
    }

    protected override void Dispose(bool disposing)
    {
        if (!_isOrphan && State != SmallState.Closed)
        {
            _isOrphan = true;
            Expiry.SetAfter(TimeSpan.FromMinutes(2));
            if (_readable.Count > 0)
                Abort();
            else
                ShutdownSend();
        }

        base.Dispose(disposing);
    }

    private bool Has(StackFault fault) => stack.Has(fault);

    private void LeakIf(StackFault fault) => stack.Room -= Has(fault) ? 1 : 0;

    private async Task UntilAsync(Func<bool> condition, CancellationToken cancellation)
    {
        while (!_wasAborted && !condition())
            await _program.WaitAsync(cancellation);
        if (_wasAborted)
            throw new NetworkException(SocketError.ConnectionReset);
    }
}

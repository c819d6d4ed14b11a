using System.Net;
using System.Net.Sockets;
using System.Runtime.CompilerServices;
using Conformance.Stack.Buffers;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;
using Conformance.Stack.Wire;

namespace Conformance.Stack.Tcp;

/// <summary>Joins a <see cref="TcpConnection"/> to the clock, to IP, and to the program that waits on it.</summary>
internal sealed class TcpSocket : Connection
{
    private readonly TcpLayer _layer;
    private readonly ConnectionKey _key;
    private readonly TcpConnection _tcp;
    private readonly Alarm _alarm;
    private SocketWait? _reader;
    private SocketWait? _writer;
    private TcpAcceptor? _listener;
    private bool _disposed;
    private bool _removed;

    public TcpSocket(TcpLayer layer, ConnectionKey key, TcpConnection tcp, TcpAcceptor? listener)
    {
        _layer = layer;
        _key = key;
        _tcp = tcp;
        _listener = listener;
        _alarm = new Alarm(layer.Simulator, Pump);
        listener?.Opening(this);
        tcp.SoftError += DoubtNextHop;
    }

    public ref readonly ConnectionKey Key => ref _key;

    /// <summary>The protocol's state and options. After changing one, call <see cref="Pump"/>.</summary>
    public TcpConnection Tcp => _tcp;

    /// <summary>Zero means the host's default.</summary>
    public byte TimeToLive { get; set; }

    /// <summary>The Differentiated Services field.</summary>
    public byte TypeOfService { get; set; }

    public TcpState State => _tcp.State;

    public override IPEndPoint LocalEndPoint => new(_key.Local.ToIPAddress(), _key.LocalPort);

    public override IPEndPoint RemoteEndPoint => new(_key.Remote.ToIPAddress(), _key.RemotePort);

    private Signal Readable => (_reader ??= _layer.Waits.Rent(this, isToRead: true)).Signal;

    private Signal Writable => (_writer ??= _layer.Waits.Rent(this, isToRead: false)).Signal;

    public async ValueTask OpenedAsync(CancellationToken cancellation)
    {
        while (_tcp.IsOpening)
        {
            await Writable.WaitAsync(cancellation);
            _layer.Waits.Return(ref _writer);
        }

        ThrowIfBroken();
    }

    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        WarmUp();
        _layer.Simulator.VerifyThread();
        cancellationToken.ThrowIfCancellationRequested();
        while (!_tcp.IsReadable && !_disposed)
        {
            _layer.Expect(this);
            await Readable.WaitAsync(cancellationToken);
            _layer.Waits.Return(ref _reader);
        }

        var count = _tcp.Read(buffer.Span);
        if (count == 0 && (_disposed || !(buffer.IsEmpty || _tcp.HasWholeStream)))
            ThrowIfBroken();
        Pump();
        return count;
    }

    public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default) =>
        WriteAsync(buffer, urgent: false, cancellationToken);

    public override ValueTask WriteUrgentAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellation) =>
        WriteAsync(buffer, urgent: true, cancellation);

    public override void ShutdownSend()
    {
        _layer.Simulator.VerifyThread();
        _tcp.Close();
        Pump();
    }

    public override void Abort()
    {
        _layer.Simulator.VerifyThread();
        _tcp.Abort();
        Dispose();
    }

    public void Receive(in TcpHeader header, ReadOnlySpan<byte> payload)
    {
        _tcp.Receive(header, payload, _layer.Simulator.Now);
        Pump();
    }

    /// <summary>
    /// Fetches the socket, the connection before it and the alarm after it. Among 10,000 connections they have left the cache since
    /// their last turn, and this saves a third of a segment's time.
    /// </summary>
    public void WarmUp() => Prefetch.Around(ref _disposed, bytesBefore: 640, bytesAfter: 128);

    /// <summary>After any event: sends what is ready, sets the timer and wakes whoever can go on.</summary>
    public void Pump()
    {
        if (!_tcp.IsQuiet(_layer.Simulator.Now))
            _layer.Flush(this);
        if (_listener is { } listener && !_tcp.IsOpening)
        {
            _listener = null;
            listener.Opened(this);
        }

        if (_tcp.State == TcpState.Closed && !_removed)
        {
            _removed = true;
            _layer.Remove(_key);
        }

        // An alarm that rings early does no harm, so one that is already set is only ever brought forward.
        var deadline = _tcp.Deadline;
        if (_removed || deadline == TcpTimer.Never)
            _alarm.Cancel();
        else if (!_alarm.IsSet || deadline < _alarm.Due)
            _alarm.SetAt(deadline);

        if (_reader is not null && (_tcp.IsReadable || _disposed))
            _reader.Signal.Set();
        // A writer is woken for a good part of the buffer, and not for every segment that is acknowledged.
        if (_writer is not null && !_tcp.IsOpening && (!_tcp.AcceptsWrites || _tcp.Room > _layer.Settings.SendBuffer / 4))
            _writer.Signal.Set();
    }

    protected override void Dispose(bool disposing)
    {
        if (!_disposed)
        {
            _layer.Simulator.VerifyThread();
            _disposed = true;
            _tcp.Orphan(_layer.Simulator.Now);
            Pump();
        }

        base.Dispose(disposing);
    }

    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder))]
    private async ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, bool urgent, CancellationToken cancellation)
    {
        WarmUp();
        _layer.Simulator.VerifyThread();
        cancellation.ThrowIfCancellationRequested();
        while (!buffer.IsEmpty)
        {
            while (_tcp is { AcceptsWrites: true, Room: 0 })
            {
                await Writable.WaitAsync(cancellation);
                _layer.Waits.Return(ref _writer);
            }

            ThrowIfBroken();
            if (!_tcp.AcceptsWrites)
                throw new NetworkException(SocketError.Shutdown);
            buffer = buffer[_tcp.Write(buffer.Span, urgent)..];
            Pump();
        }
    }

    /// <summary>RFC 9293 section 3.8.3: trouble is passed down to IP too, which then checks the next hop's address.</summary>
    private void DoubtNextHop(SocketError error) => _layer.Ip.Arp.Doubt(_layer.Ip.NextHop(_key.Remote) ?? _key.Remote);

    private void ThrowIfBroken()
    {
        if ((_disposed ? SocketError.OperationAborted : _tcp.Error) is { } error)
            throw new NetworkException(error);
    }
}

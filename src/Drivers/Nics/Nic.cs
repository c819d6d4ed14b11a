using Conformance.Drivers.Links;
using Conformance.Stack.Ip;
using Conformance.Stack.Simulation;
using Conformance.Stack.Wire;

namespace Conformance.Drivers.Nics;

/// <summary>
/// A card and its driver, from the network's start to its stop. A frame goes from the wire into the card's memory, by an interrupt into
/// a net buffer if one is free, and from either to ktcp, which takes one frame at a time.
/// </summary>
internal sealed class Nic : IEthernetPort, IDisposable
{
    // What ktcp has yet to send. TCP's windows keep it far lower.
    private const int MaxUnsent = 512;

    private readonly Simulator _simulator;
    private readonly Cpu _cpu;
    private readonly CardModel _model;
    private readonly EthernetLink _link;
    private readonly IEthernetPort _cable;
    private readonly Queue<byte[]> _unsent = new();
    private readonly Alarm _transmitterFree;
    private bool _isReading,
        _isCopying,
        _isPreparing,
        _isStopped;
    private byte[]? _prepared;

    public Nic(Simulator simulator, Cpu cpu, CardModel model, EthernetLink link, (int Receive, int Transmit) buffers)
    {
        (_simulator, _cpu, _model, _link, _cable) = (simulator, cpu, model, link, link.Attach());
        (Memory, Received, Transmitted) = (new CardMemory(model), new NetBuffers(buffers.Receive), new NetBuffers(buffers.Transmit));
        _transmitterFree = new Alarm(simulator, Send);
        _cable.Receiver = Arrive;
    }

    public required MacAddress Address { get; init; }

    /// <summary>False if the card is set to another IRQ than the driver, which then never hears of a frame.</summary>
    public bool Interrupts { get; init; } = true;

    public Action? OnOverflow { get; init; }

    public FrameHandler? Receiver { get; set; }

    public CardMemory Memory { get; }

    public NetBuffers Received { get; }

    public NetBuffers Transmitted { get; }

    public void Transmit(ReadOnlySpan<byte> frame)
    {
        if (!_isStopped && _unsent.Count < MaxUnsent)
            _unsent.Enqueue(frame.ToArray());
        Send();
    }

    public void Dispose()
    {
        _isStopped = true;
        _link.Detach(_cable);
    }

    private void Arrive(ReadOnlySpan<byte> frame)
    {
        if (
            !Interrupts
            || !EthernetHeader.TryRead(frame, out var header)
            || (header.Destination != Address && header.Destination != MacAddress.Broadcast)
        )
        {
            return;
        }

        if (!Memory.Add(frame))
            OnOverflow?.Invoke();
        Drain();
    }

    /// <summary>One frame leaves the card at a time, so that they stay in order.</summary>
    private void Drain()
    {
        if (!_isCopying && !_isStopped && Received.HasRoom && Memory.First is { } next)
        {
            _isCopying = true;
            _cpu.Interrupt(_cpu.BusCost(next.Length, _model.IsNarrow), () =>
            {
                if (Take(next))
                    Received.Add(next);
                Drain();
            });
        }
        // ktcp answers one frame before it reads the next.
        if (_isReading || _isStopped)
            return;
        if (!Received.IsEmpty)
        {
            _isReading = true;
            _cpu.Run(_cpu.CopyCost(Received.First.Length), () =>
            {
                var frame = Received.First.ToArray();
                Received.RemoveFirst();
                Process(frame);
            });
        }
        else if (!_isCopying && Memory.First is { } direct)
        {
            _isReading = _isCopying = true;
            _cpu.Run(_cpu.BusCost(direct.Length, _model.IsNarrow), () => Process(Take(direct) ? direct : null));
        }
    }

    /// <summary>False if an overflow has swept the frame away meanwhile.</summary>
    private bool Take(byte[] frame)
    {
        _isCopying = false;
        if (Memory.First != frame)
            return false;
        Memory.RemoveFirst();
        return true;
    }

    private void Process(byte[]? frame)
    {
        Drain();
        _cpu.Run(frame is null ? TimeSpan.Zero : _cpu.ProtocolCost(frame.Length), () =>
        {
            if (frame is not null && !_isStopped)
                Receiver?.Invoke(frame);
            _isReading = false;
            Drain();
        });
    }

    /// <summary>With no transmit buffer free, ktcp waits for the card to finish the frame before.</summary>
    private void Send()
    {
        if (_isStopped)
            return;
        if (_prepared is { } ready && Transmitted.HasRoom)
        {
            Transmitted.Add(ready);
            _prepared = null;
        }
        if (!_transmitterFree.IsSet && !Transmitted.IsEmpty)
        {
            PutOnWire(Transmitted.First);
            Transmitted.RemoveFirst();
        }
        else if (!_transmitterFree.IsSet && _prepared is { } waiting)
        {
            _prepared = null;
            PutOnWire(waiting);
        }
        if (_isPreparing || _prepared is not null || !_unsent.TryDequeue(out var frame))
            return;
        _isPreparing = true;
        var copy = Transmitted.HasRoom ? _cpu.CopyCost(frame.Length) : TimeSpan.Zero;
        _cpu.Run(_cpu.ProtocolCost(frame.Length) + copy + _cpu.BusCost(frame.Length, _model.IsNarrow), () =>
        {
            (_isPreparing, _prepared) = (false, frame);
            Send();
        });
    }

    private void PutOnWire(ReadOnlySpan<byte> frame)
    {
        _cable.Transmit(frame);
        if (_link.BusyUntil > _simulator.Now)
            _transmitterFree.SetAt(_link.BusyUntil);
    }
}

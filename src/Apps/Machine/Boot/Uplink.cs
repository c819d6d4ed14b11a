using Conformance.Drivers.Nics;
using Conformance.Drivers.Serial;
using Conformance.Stack.Ip;
using Conformance.Stack.Simulation;
using Conformance.Stack.Wire;

namespace Conformance.Apps.Machine.Boot;

/// <summary>The gateway's side of both of a machine's cables. It uses the one that the machine's ktcp has open.</summary>
internal sealed class Uplink : IEthernetPort
{
    private readonly Hardware _hardware;
    private readonly Func<string?> _link;
    private readonly IEthernetPort _ethernet;
    private readonly SlipPort _slip;

    /// <summary><paramref name="link"/> names that cable. The hardware must have a serial line.</summary>
    public Uplink(Simulator simulator, Hardware hardware, Func<string?> link)
    {
        (_hardware, _link, _ethernet) = (hardware, link, hardware.Link.Attach());
        var line = hardware.Serial!.Peer;
        _slip = new SlipPort(simulator, new Cpu(simulator, null), line) { Address = Address };
        line.Receiver = _slip.Receive;
        _ethernet.Receiver = frame => Receiver?.Invoke(frame);
        _slip.Receiver = frame =>
        {
            hardware.Link.Observer?.Invoke(frame);
            Receiver?.Invoke(frame);
        };
    }

    public MacAddress Address => _ethernet.Address;

    public FrameHandler? Receiver { get; set; }

    public void Transmit(ReadOnlySpan<byte> frame)
    {
        if (_link() is not ("slip" or "cslip"))
        {
            _ethernet.Transmit(frame);
            return;
        }
        // A capture shows the serial line's packets too, whole and behind an Ethernet header.
        _hardware.Link.Observer?.Invoke(frame);
        _slip.Compresses = _link() == "cslip";
        _slip.Transmit(frame);
    }
}

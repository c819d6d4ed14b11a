namespace Conformance.Harness.Tcp.Probe;

/// <summary>One of the hosts that we play on the link.</summary>
internal sealed class Station(uint address, byte[] mac)
{
    public uint Address => address;

    public byte[] Mac { get; set; } = mac;

    /// <summary>False while a scenario wants to answer the stack's ARP requests itself.</summary>
    public bool AnswersArp { get; set; } = true;

    /// <summary>When the stack has asked for this station's Ethernet address.</summary>
    public List<TimeSpan> ArpRequests { get; } = [];

    /// <summary>The Ethernet address to which the stack last sent a datagram for this station, if that was not the station's own.</summary>
    public byte[]? MisdeliveredTo { get; set; }

    public override string ToString() => Octets.Dotted(address);
}

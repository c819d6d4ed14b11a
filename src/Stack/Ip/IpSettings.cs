using System.Net;

namespace Conformance.Stack.Ip;

/// <summary>A host's place on its network, and the limits of its IP layer.</summary>
internal sealed record IpSettings
{
    public int PrefixLength { get; init; } = 24;

    /// <summary>Takes whatever is not for this network. Without one, that has no route.</summary>
    public IPAddress? Gateway { get; init; }

    /// <summary>A longer packet is sent in fragments.</summary>
    public int Mtu { get; init; } = Wire.EthernetHeader.Mtu;

    public byte TimeToLive { get; init; } = 64;

    /// <summary>When it is full, the oldest entry goes.</summary>
    public int ArpCacheSize { get; init; } = 1024;

    /// <summary>An entry that is used after this long is asked for again, and dropped if nobody answers.</summary>
    public TimeSpan ArpLifetime { get; init; } = TimeSpan.FromMinutes(1);

    /// <summary>Datagrams being put together at once. One more pushes the oldest out.</summary>
    public int MaxReassemblies { get; init; } = 16;

    public TimeSpan ReassemblyTimeout { get; init; } = TimeSpan.FromSeconds(60);
}

using System.Runtime.CompilerServices;

namespace Conformance.Stack.Ip;

/// <summary>What a stack counts. Everything that it drops is counted somewhere here.</summary>
internal enum Counter
{
    FramesReceived,
    FramesSent,
    FramesDropped,
    ArpRequestsReceived,
    ArpRequestsSent,
    ArpRepliesReceived,
    ArpRepliesSent,
    ArpCacheAdds,
    IpReceived,
    IpSent,
    IpMalformed,

    /// <summary>Not for us, from an impossible source, without a route, or beyond a queue's limit.</summary>
    IpDropped,
    FragmentsReceived,
    FragmentsSent,
    FragmentsDropped,
    IcmpReceived,
    IcmpSent,
    IcmpMalformed,
    UdpReceived,
    UdpSent,
    UdpDropped,
    TcpReceived,
    TcpSent,
    TcpRetransmitted,

    /// <summary>A wrong checksum, data offset or option length.</summary>
    TcpMalformed,

    /// <summary>A SYN that found no room, or a half-open connection that made room for another.</summary>
    TcpSynDropped,
}

/// <summary>One stack's counters, for netstat.</summary>
internal sealed class Counters
{
    private Values _values;

    public ref long this[Counter counter] => ref _values[(int)counter];

    // Not an array, whose bounds would be checked several times for each frame. Its length follows from the last counter.
    [InlineArray((int)Counter.TcpSynDropped + 1)]
    private struct Values
    {
        private long _first;
    }
}

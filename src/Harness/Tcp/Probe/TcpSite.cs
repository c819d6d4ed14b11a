namespace Conformance.Harness.Tcp.Probe;

/// <summary>A TCP port to judge, and the end of the link that reaches it.</summary>
internal sealed record TcpSite(WirePeer Peer, ushort Port)
{
    public const string Protocol = "tcp";

    // Our ports run from 20000 to 59999, which is enough that no run has to use one twice.
    private const int FirstPort = 20_000;
    private const int PortCount = 40_000;

    private int _portIndex = Peer.Simulator.Random.Next(PortCount);

    /// <summary>How long the stack may take to answer. The default leaves room for one retransmission after the usual second.</summary>
    public TimeSpan Timeout { get; init; } = TimeSpan.FromSeconds(3);

    /// <summary>How long to wait before each scenario, for a stack that is slow to free its connections.</summary>
    public TimeSpan Pause { get; init; }

    /// <summary>Says why the stack cannot answer any more, if its link has failed or its process has ended.</summary>
    public Func<string?> WhyGone { get; init; } = () => null;

    /// <summary>The user has given a command that starts the stack anew.</summary>
    public bool CanRestart { get; init; }

    /// <summary>Whether a port is among the next half of ours to be used.</summary>
    public bool IsDueAgain(ushort port) => (port - FirstPort - _portIndex % PortCount + PortCount) % PortCount is > 0 and < PortCount / 2;

    /// <summary>Returns a port that no recent connection had, so that what is left of those cannot interfere.</summary>
    public ushort NextPort()
    {
        _portIndex++;
        return (ushort)(FirstPort + _portIndex % PortCount);
    }
}

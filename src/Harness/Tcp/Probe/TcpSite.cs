namespace Conformance.Harness.Tcp.Probe;

/// <summary>A TCP port to judge, and the end of the link that reaches it.</summary>
internal sealed record TcpSite(WirePeer Peer, ushort Port)
{
    public const string Protocol = "tcp";

    private const int FirstPort = 20_000,
        Ports = 40_000;

    private int _lastPort = Peer.Simulator.Random.Next(Ports);

    /// <summary>How long the stack may take to answer.</summary>
    public TimeSpan Timeout { get; init; } = TimeSpan.FromSeconds(3);

    /// <summary>The rest before each scenario.</summary>
    public TimeSpan Pause { get; init; }

    /// <summary>A port of ours that no recent connection had, so that what is left of those cannot interfere.</summary>
    public ushort NextPort() => (ushort)(FirstPort + ++_lastPort % Ports);
}

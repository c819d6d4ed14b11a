namespace Conformance.Stack.Tcp;

/// <summary>The limits and timers of one TCP.</summary>
internal sealed record TcpSettings
{
    /// <summary>The largest payload that we send or ask for.</summary>
    public int Mss { get; init; } = 1460;

    public int SendBuffer { get; init; } = 128 * 1024;

    /// <summary>At most 65535, the largest window that a header can announce.</summary>
    public int ReceiveBuffer { get; init; } = ushort.MaxValue;

    public TimeSpan InitialRto { get; init; } = TimeSpan.FromSeconds(1);

    public TimeSpan MinRto { get; init; } = TimeSpan.FromSeconds(1);

    public TimeSpan MaxRto { get; init; } = TimeSpan.FromSeconds(60);

    /// <summary>Timeouts in a row, with nothing heard of the data, before the connection is given up.</summary>
    public int MaxRetransmissions { get; init; } = 12;

    public TimeSpan TimeWait { get; init; } = TimeSpan.FromMinutes(4);

    /// <summary>How long a connection that its program has closed waits for the peer's FIN.</summary>
    public TimeSpan OrphanTimeout { get; init; } = TimeSpan.FromSeconds(60);

    /// <summary>Connections that one listener holds before they are accepted, half-open ones included.</summary>
    public int Backlog { get; init; } = 128;

    /// <summary>Connections in any state. A SYN that finds no room is ignored.</summary>
    public int MaxConnections { get; init; } = 16384;
}

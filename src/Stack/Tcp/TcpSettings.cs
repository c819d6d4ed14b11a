namespace Conformance.Stack.Tcp;

/// <summary>The limits, timers and algorithms of one TCP.</summary>
internal sealed record TcpSettings
{
    /// <summary>The small limits of ELKS's ktcp. Unlike it, this honours the peer's MSS and resends a SYN.</summary>
    public static TcpSettings Ktcp { get; } =
        new()
        {
            MaxPayload = 512,
            SendBuffer = 1024,
            ReceiveBuffer = 4380,
            InitialRto = TimeSpan.FromSeconds(2),
            MinRto = TimeSpan.FromSeconds(0.25),
            MaxRto = TimeSpan.FromSeconds(4),
            MaxRetransmissions = 6,
            TimeWait = TimeSpan.FromSeconds(4),
            OrphanTimeout = TimeSpan.FromSeconds(10),
            AckDelay = TimeSpan.Zero,
            Nagle = false,
            Reassembly = false,
            FastRetransmit = false,
            WindowScaling = false,
            Sack = false,
            MaxConnections = 7,
            FirstEphemeralPort = 1024,
        };

    /// <summary>The largest payload that we ask for.</summary>
    public int Mss { get; init; } = 1460;

    /// <summary>The largest payload that we send.</summary>
    public int MaxPayload { get; init; } = 1460;

    public int SendBuffer { get; init; } = 256 * 1024;

    /// <summary>Without window scaling, at most 65,535 bytes of it are offered.</summary>
    public int ReceiveBuffer { get; init; } = 256 * 1024;

    public TimeSpan InitialRto { get; init; } = TimeSpan.FromSeconds(1);

    public TimeSpan MinRto { get; init; } = TimeSpan.FromSeconds(1);

    public TimeSpan MaxRto { get; init; } = TimeSpan.FromSeconds(60);

    /// <summary>R2: retransmissions in a row before the connection is given up. By default that takes eight minutes.</summary>
    public int MaxRetransmissions { get; init; } = 12;

    public TimeSpan TimeWait { get; init; } = TimeSpan.FromMinutes(4);

    /// <summary>How long a connection that its program has closed waits for the peer's FIN, or for its window to open.</summary>
    public TimeSpan OrphanTimeout { get; init; } = TimeSpan.FromSeconds(60);

    /// <summary>How long an ACK may wait for data to travel with. Zero turns delayed ACKs off.</summary>
    public TimeSpan AckDelay { get; init; } = TimeSpan.FromMilliseconds(40);

    /// <summary>The default for each connection.</summary>
    public bool Nagle { get; init; } = true;

    /// <summary>Whether segments that arrive out of order are kept.</summary>
    public bool Reassembly { get; init; } = true;

    public bool FastRetransmit { get; init; } = true;

    public bool WindowScaling { get; init; } = true;

    public bool Sack { get; init; } = true;

    /// <summary>Connections that one listener holds before they are accepted. A SYN beyond it replaces the oldest half-open one.</summary>
    public int Backlog { get; init; } = 128;

    /// <summary>Connections in any state. A SYN that finds no room is ignored, and no new port listens.</summary>
    public int MaxConnections { get; init; } = 16384;

    public int FirstEphemeralPort { get; init; } = 49152;

    /// <summary>Replaces the choice of RFC 6528, to bring a test to where sequence numbers wrap.</summary>
    public uint? InitialSequence { get; init; }

    /// <summary>With segments that fit a link, behind the two plain headers.</summary>
    public TcpSettings WithMtu(int mtu) => this with { Mss = Math.Min(Mss, mtu - 40), MaxPayload = Math.Min(MaxPayload, mtu - 40) };
}

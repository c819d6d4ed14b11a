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

    /// <summary>The largest payload that we ask for. The default fills an Ethernet frame: 1500 bytes less the two plain headers.</summary>
    public int Mss { get; init; } = 1460;

    /// <summary>The largest payload that we send. The default fills an Ethernet frame too.</summary>
    public int MaxPayload { get; init; } = 1460;

    /// <summary>The default keeps a link of 100 Mbit/s busy over a round trip of 20 ms. Memory is held only while it is in use.</summary>
    public int SendBuffer { get; init; } = 256 * 1024;

    /// <summary>The default matches the send buffer. Without window scaling, at most 65,535 bytes of it are offered.</summary>
    public int ReceiveBuffer { get; init; } = 256 * 1024;

    /// <summary>The retransmission timeout until a round trip has been measured. The default is that of RFC 6298 section 2.1.</summary>
    public TimeSpan InitialRto { get; init; } = TimeSpan.FromSeconds(1);

    /// <summary>The default is that of RFC 6298 section 2.4, which guards against needless retransmissions.</summary>
    public TimeSpan MinRto { get; init; } = TimeSpan.FromSeconds(1);

    /// <summary>Where backing off stops. The default is the lowest that RFC 6298 section 2.5 allows.</summary>
    public TimeSpan MaxRto { get; init; } = TimeSpan.FromSeconds(60);

    /// <summary>
    /// R2: retransmissions in a row before the connection is given up. By default that takes eight minutes, well over the three that
    /// MUST-23 asks for a SYN.
    /// </summary>
    public int MaxRetransmissions { get; init; } = 12;

    /// <summary>The default is twice the maximum segment lifetime of two minutes (MUST-13).</summary>
    public TimeSpan TimeWait { get; init; } = TimeSpan.FromMinutes(4);

    /// <summary>
    /// How long a connection that its program has closed waits for the peer's FIN, or for its window to open. Without a limit, a silent
    /// peer could hold it for ever. The default is what Linux waits for the FIN.
    /// </summary>
    public TimeSpan OrphanTimeout { get; init; } = TimeSpan.FromSeconds(60);

    /// <summary>
    /// How long an ACK may wait for data to travel with. Zero turns delayed ACKs off. The default is the shortest delay of Linux, and
    /// far below the half second of MUST-40.
    /// </summary>
    public TimeSpan AckDelay { get; init; } = TimeSpan.FromMilliseconds(40);

    /// <summary>The default for each connection.</summary>
    public bool Nagle { get; init; } = true;

    /// <summary>Whether segments that arrive out of order are kept.</summary>
    public bool Reassembly { get; init; } = true;

    public bool FastRetransmit { get; init; } = true;

    public bool WindowScaling { get; init; } = true;

    public bool Sack { get; init; } = true;

    /// <summary>
    /// Connections that one listener holds before they are accepted. A SYN beyond it replaces the oldest half-open one. The default is
    /// the traditional SOMAXCONN, which servers are written to live with.
    /// </summary>
    public int Backlog { get; init; } = 128;

    /// <summary>
    /// Connections in any state. A SYN that finds no room is ignored, and no new port listens. The default bounds the memory that a
    /// flood can take, and allows one connection for each ephemeral port.
    /// </summary>
    public int MaxConnections { get; init; } = 16384;

    /// <summary>The default is the start of the dynamic ports, which IANA assigns to no service.</summary>
    public int FirstEphemeralPort { get; init; } = 49152;

    /// <summary>Replaces the choice of RFC 6528, to bring a test to where sequence numbers wrap.</summary>
    public uint? InitialSequence { get; init; }

    /// <summary>With segments that fit a link, behind the two plain headers.</summary>
    public TcpSettings WithMtu(int mtu) => this with { Mss = Math.Min(Mss, mtu - 40), MaxPayload = Math.Min(MaxPayload, mtu - 40) };
}

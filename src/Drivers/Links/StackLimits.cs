using Conformance.Stack.Tcp;

namespace Conformance.Drivers.Links;

/// <summary>The sizes of a simulated host's TCP. As it stands, they are those of an ordinary computer.</summary>
public sealed record StackLimits
{
    private const int LargestBuffer = 1 << 30;

    // A test may open hundreds of connections before its server gets a turn.
    private const int LinuxBacklog = 4096;

    /// <summary>
    /// The limits of ELKS's ktcp: segments of 512 bytes, a window of 4380, seven connections, and neither reassembly nor fast retransmit.
    /// </summary>
    public static StackLimits Ktcp { get; } = new() { Settings = TcpSettings.Ktcp };

    /// <summary>The most data that it sends in one segment, up to 1460 bytes.</summary>
    public int MaxSegment
    {
        get => Settings.MaxPayload;
        init => Settings = Settings with { MaxPayload = Within(value, new TcpSettings().MaxPayload) };
    }

    /// <summary>The bytes that a connection holds until they are acknowledged.</summary>
    public int SendBuffer
    {
        get => Settings.SendBuffer;
        init => Settings = Settings with { SendBuffer = Within(value, LargestBuffer) };
    }

    /// <summary>The bytes that a connection holds until they are read, which is its largest window.</summary>
    public int ReceiveBuffer
    {
        get => Settings.ReceiveBuffer;
        init => Settings = Settings with { ReceiveBuffer = Within(value, LargestBuffer) };
    }

    /// <summary>Connections in any state, TIME-WAIT too. A SYN that finds no room is ignored.</summary>
    public int MaxConnections
    {
        get => Settings.MaxConnections;
        init => Settings = Settings with { MaxConnections = Within(value, int.MaxValue) };
    }

    internal TcpSettings Settings { get; private init; } = new() { Backlog = LinuxBacklog };

    private static int Within(int value, int most) =>
        value > 0 && value <= most ? value : throw new ArgumentOutOfRangeException(nameof(value), value, $"It is from 1 to {most}.");
}

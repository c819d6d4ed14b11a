using System.Buffers.Binary;

namespace Conformance.Stack.Wire;

internal enum IcmpType : byte
{
    EchoReply = 0,
    Unreachable = 3,
    EchoRequest = 8,
    TimeExceeded = 11,
    ParameterProblem = 12,
}

/// <summary>An ICMP header (RFC 792). In an echo, <paramref name="Rest"/> holds the identifier and the sequence number.</summary>
internal readonly record struct IcmpHeader(IcmpType Type, byte Code, uint Rest)
{
    public const int Length = 8;

    /// <summary>Codes of <see cref="IcmpType.Unreachable"/>.</summary>
    public const byte ProtocolUnreachable = 2,
        PortUnreachable = 3;

    public static bool TryRead(ReadOnlySpan<byte> message, out IcmpHeader header)
    {
        header = default;
        if (message.Length < Length || Checksum.Of(message) != 0)
            return false;
        header = new((IcmpType)message[0], message[1], BinaryPrimitives.ReadUInt32BigEndian(message[4..]));
        return true;
    }

    /// <summary>Writes the header at the start of <paramref name="message"/>, whose data is already in place.</summary>
    public void Write(Span<byte> message)
    {
        (message[0], message[1], message[2], message[3]) = ((byte)Type, Code, 0, 0);
        BinaryPrimitives.WriteUInt32BigEndian(message[4..], Rest);
        BinaryPrimitives.WriteUInt16BigEndian(message[2..], Checksum.Of(message));
    }
}

using System.Buffers.Binary;
using System.Net;
using System.Net.Sockets;

namespace Conformance.Stack.Wire;

/// <summary>An IPv4 address as a number, because <see cref="IPAddress"/> would allocate for every packet.</summary>
internal readonly record struct Ipv4Address(uint Value)
{
    public static Ipv4Address Loopback => new(0x7F00_0001);

    public bool IsLoopback => Value >> 24 == 127;

    /// <summary>Whether a host on a link can have it: it is not in network 0, and is neither loopback nor multicast.</summary>
    public bool IsAssignable => Value >> 24 is > 0 and < 224 && !IsLoopback;

    public static Ipv4Address Parse(string text) => From(IPAddress.Parse(text));

    public static Ipv4Address From(IPAddress address) =>
        address.AddressFamily == AddressFamily.InterNetwork
            ? Read(address.GetAddressBytes())
            : throw new ArgumentException($"{address} is not an IPv4 address.", nameof(address));

    public static Ipv4Address Read(ReadOnlySpan<byte> bytes) => new(BinaryPrimitives.ReadUInt32BigEndian(bytes));

    public void Write(Span<byte> bytes) => BinaryPrimitives.WriteUInt32BigEndian(bytes, Value);

    public IPAddress ToIPAddress()
    {
        Span<byte> bytes = stackalloc byte[4];
        Write(bytes);
        return new IPAddress(bytes);
    }

    public override string ToString() => ToIPAddress().ToString();
}

using Conformance.Stack.Buffers;
using Conformance.Stack.Simulation;
using Conformance.Stack.Wire;

namespace Conformance.Stack.Ip;

/// <summary>Puts fragments together again (RFC 791 section 3.2), for a bounded number of datagrams and a bounded time.</summary>
internal sealed class Reassembler(Simulator simulator, IpSettings settings, Counters counters, PacketHandler timedOut)
{
    private const int MaxHoles = 64;

    private readonly OrderedDictionary<(Ipv4Address, Ipv4Address, IpProtocol, ushort), Datagram> _pending = [];

    public int Count => _pending.Count;

    /// <summary>The whole payload, once <paramref name="fragment"/> completes it.</summary>
    public byte[]? Add(in Ipv4Header header, ReadOnlySpan<byte> fragment)
    {
        counters[Counter.FragmentsReceived]++;
        var (key, end) = (
            (header.Source, header.Destination, header.Protocol, header.Identification),
            header.FragmentOffset + fragment.Length
        );
        if (end > Ipv4Header.MaxPayload || fragment.IsEmpty || (header.MoreFragments && fragment.Length % 8 != 0))
        {
            counters[Counter.FragmentsDropped]++;
            return null;
        }

        var datagram = _pending.GetValueOrDefault(key) ?? Begin(key);
        datagram.Fragments++;
        // Fragments that disagree on where the datagram ends cannot all be right.
        if (end > datagram.Length || (!header.MoreFragments && (end < datagram.Bytes.Length || end != (datagram.Length ?? end))))
        {
            Drop(key);
            return null;
        }

        if (end > datagram.Bytes.Length)
            datagram.Bytes = [.. datagram.Bytes, .. new byte[end - datagram.Bytes.Length]];
        fragment.CopyTo(datagram.Bytes.AsSpan(header.FragmentOffset));
        datagram.Length ??= header.MoreFragments ? null : end;
        datagram.First ??= header.FragmentOffset == 0 ? header : null;
        datagram.Received.Add(header.FragmentOffset, end);
        if ((datagram.Contiguous = datagram.Received.TakeFrom(datagram.Contiguous)) != datagram.Length)
            return null;
        datagram.Expiry.Cancel();
        _pending.Remove(key);
        return datagram.Bytes;
    }

    private Datagram Begin((Ipv4Address, Ipv4Address, IpProtocol, ushort) key)
    {
        if (_pending.Count == settings.MaxReassemblies)
            Drop(_pending.GetAt(0).Key);
        var datagram = _pending[key] = new Datagram(new Alarm(simulator, () =>
            {
                // RFC 1122 section 3.3.2: the source hears of it only if the first fragment had come.
                if (Drop(key) is { First: { } first } lost)
                    timedOut(first, lost.Bytes);
            }));
        datagram.Expiry.SetAfter(settings.ReassemblyTimeout);
        return datagram;
    }

    private Datagram Drop((Ipv4Address, Ipv4Address, IpProtocol, ushort) key)
    {
        _pending.Remove(key, out var datagram);
        datagram!.Expiry.Cancel();
        counters[Counter.FragmentsDropped] += datagram.Fragments;
        return datagram;
    }

    private sealed class Datagram(Alarm expiry)
    {
        public Alarm Expiry => expiry;

        public RangeSet Received { get; } = new(MaxHoles);

        public byte[] Bytes { get; set; } = [];

        public long Contiguous { get; set; }

        /// <summary>Known once the last fragment has come.</summary>
        public int? Length { get; set; }

        public Ipv4Header? First { get; set; }

        public int Fragments { get; set; }
    }
}

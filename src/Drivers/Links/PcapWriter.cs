using System.Buffers.Binary;

namespace Conformance.Drivers.Links;

/// <summary>Writes a link's frames in the pcap format until it is disposed, as they were sent and before any fault.</summary>
internal sealed class PcapWriter : IDisposable
{
    private const uint Magic = 0xA1B2C3D4,
        Version = 0x0004_0002,
        SnapLength = 65535,
        Ethernet = 1;

    private readonly EthernetLink _link;
    private readonly TimeProvider _clock;
    private readonly Stream _output;

    /// <summary>It owns <paramref name="output"/>.</summary>
    public PcapWriter(EthernetLink link, TimeProvider clock, Stream output)
    {
        (_link, _clock, _output) = (link, clock, output);
        WriteWords(Magic, Version, 0, 0, SnapLength, Ethernet);
        link.Observer += Write;
    }

    public void Dispose()
    {
        _link.Observer -= Write;
        _output.Dispose();
    }

    private void Write(ReadOnlySpan<byte> frame)
    {
        var (seconds, ticks) = Math.DivRem((_clock.GetUtcNow() - DateTimeOffset.UnixEpoch).Ticks, TimeSpan.TicksPerSecond);
        WriteWords((uint)seconds, (uint)(ticks / TimeSpan.TicksPerMicrosecond), (uint)frame.Length, (uint)frame.Length);
        _output.Write(frame);
    }

    private void WriteWords(params ReadOnlySpan<uint> words)
    {
        Span<byte> bytes = stackalloc byte[words.Length * sizeof(uint)];
        for (var i = 0; i < words.Length; i++)
            BinaryPrimitives.WriteUInt32LittleEndian(bytes[(i * sizeof(uint))..], words[i]);
        _output.Write(bytes);
    }
}

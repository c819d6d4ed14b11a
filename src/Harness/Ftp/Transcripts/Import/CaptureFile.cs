using System.Buffers.Binary;
using Conformance.Harness.Text;

namespace Conformance.Harness.Ftp.Transcripts.Import;

/// <summary>The packets of a pcap or pcapng file, each with its link type.</summary>
internal sealed class CaptureFile(string name, byte[] bytes)
{
    private const uint Microseconds = 0xA1B2C3D4,
        Nanoseconds = 0xA1B23C4D,
        SectionHeader = 0x0A0D0D0A,
        ByteOrder = 0x1A2B3C4D;
    private const uint InterfaceBlock = 1,
        SimplePacket = 3,
        EnhancedPacket = 6;

    private bool _isBigEndian;

    public static bool IsCapture(ReadOnlySpan<byte> start) =>
        start.Length >= 4
        && (
            BinaryPrimitives.ReadUInt32LittleEndian(start) is Microseconds or Nanoseconds or SectionHeader
            || BinaryPrimitives.ReadUInt32BigEndian(start) is Microseconds or Nanoseconds
        );

    /// <summary>A capture that was cut off ends at its last whole packet.</summary>
    public IEnumerable<(int LinkType, ReadOnlyMemory<byte> Frame)> Packets() =>
        bytes.Length < 24 ? throw Damaged(0)
        : BinaryPrimitives.ReadUInt32LittleEndian(bytes) == SectionHeader ? Blocks()
        : Records();

    private IEnumerable<(int, ReadOnlyMemory<byte>)> Records()
    {
        _isBigEndian = bytes[0] == 0xA1;
        var linkType = (int)(Word(20) & 0xFFFF);
        for (long at = 24; at + 16 <= bytes.Length && at + 16 + Word(at + 8) <= bytes.Length; at += 16L + Word(at + 8))
            yield return (linkType, bytes.AsMemory((int)at + 16, (int)Word(at + 8)));
    }

    private IEnumerable<(int, ReadOnlyMemory<byte>)> Blocks()
    {
        var linkTypes = new List<int>();
        for (long at = 0, length; at + 12 <= bytes.Length; at += length)
        {
            if (Word(at) == SectionHeader)
            {
                _isBigEndian = BinaryPrimitives.ReadUInt32BigEndian(bytes.AsSpan((int)at + 8)) == ByteOrder;
                linkTypes.Clear();
            }

            if ((length = Word(at + 4)) < 12)
                throw Damaged(at);
            if (at + length > bytes.Length)
                yield break;
            if (Word(at) == InterfaceBlock)
            {
                linkTypes.Add((int)(_isBigEndian ? Word(at + 8) >> 16 : Word(at + 8) & 0xFFFF));
            }
            else if (Word(at) == SimplePacket && length >= 16 && linkTypes.Count > 0)
            {
                yield return (linkTypes[0], bytes.AsMemory((int)at + 12, (int)length - 16));
            }
            else if (Word(at) == EnhancedPacket)
            {
                yield return length >= 32 && Word(at + 8) < linkTypes.Count && Word(at + 20) <= length - 32
                    ? (linkTypes[(int)Word(at + 8)], bytes.AsMemory((int)at + 28, (int)Word(at + 20)))
                    : throw Damaged(at);
            }
        }
    }

    private uint Word(long at) =>
        _isBigEndian
            ? BinaryPrimitives.ReadUInt32BigEndian(bytes.AsSpan((int)at))
            : BinaryPrimitives.ReadUInt32LittleEndian(bytes.AsSpan((int)at));

    private InputException Damaged(long at) => new($"{name}: the capture is damaged at byte {at}");
}

using System.Buffers.Binary;
using Conformance.Harness.Text;

namespace Conformance.Harness.Ftp.Transcripts.Import;

/// <summary>The packets of a pcap or pcapng file, each with its link type.</summary>
internal sealed class CaptureFile(string name, byte[] bytes)
{
    // A pcap file starts with one of these, according to the unit of its times.
    private const uint MicrosecondMagic = 0xA1B2C3D4;
    private const uint NanosecondMagic = 0xA1B23C4D;
    private const int FileHeaderLength = 24;
    private const int RecordHeaderLength = 16;

    // A pcapng file is a series of blocks, each with its type and length in front and its length again behind.
    private const uint SectionHeader = 0x0A0D0D0A;
    private const uint InterfaceBlock = 1;
    private const uint SimplePacket = 3;
    private const uint EnhancedPacket = 6;
    private const uint ByteOrderMagic = 0x1A2B3C4D;
    private const int ShortestBlock = 12;

    private bool _isBigEndian;

    public static bool IsCapture(ReadOnlySpan<byte> start) =>
        start.Length >= 4
        && (
            BinaryPrimitives.ReadUInt32LittleEndian(start) is MicrosecondMagic or NanosecondMagic or SectionHeader
            || BinaryPrimitives.ReadUInt32BigEndian(start) is MicrosecondMagic or NanosecondMagic
        );

    /// <summary>A capture that was cut off ends at its last whole packet.</summary>
    public IEnumerable<(int LinkType, ReadOnlyMemory<byte> Frame)> Packets()
    {
        if (bytes.Length < FileHeaderLength)
            throw Damaged(0);
        return BinaryPrimitives.ReadUInt32LittleEndian(bytes) == SectionHeader ? Blocks() : Records();
    }

    private IEnumerable<(int, ReadOnlyMemory<byte>)> Records()
    {
        _isBigEndian = bytes[0] == 0xA1;
        var linkType = (int)(Word(20) & 0xFFFF);
        long at = FileHeaderLength;
        while (at + RecordHeaderLength <= bytes.Length)
        {
            var length = Word(at + 8);
            at += RecordHeaderLength;
            if (at + length > bytes.Length)
                yield break;
            yield return (linkType, bytes.AsMemory((int)at, (int)length));
            at += length;
        }
    }

    private IEnumerable<(int, ReadOnlyMemory<byte>)> Blocks()
    {
        var linkTypes = new List<int>();
        long at = 0;
        while (at + ShortestBlock <= bytes.Length)
        {
            if (Word(at) == SectionHeader)
            {
                _isBigEndian = BinaryPrimitives.ReadUInt32BigEndian(bytes.AsSpan((int)at + 8)) == ByteOrderMagic;
                linkTypes.Clear();
            }

            long length = Word(at + 4);
            if (length < ShortestBlock)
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
                if (length < 32 || Word(at + 8) >= linkTypes.Count || Word(at + 20) > length - 32)
                    throw Damaged(at);
                yield return (linkTypes[(int)Word(at + 8)], bytes.AsMemory((int)at + 28, (int)Word(at + 20)));
            }
            at += length;
        }
    }

    private uint Word(long at) =>
        _isBigEndian
            ? BinaryPrimitives.ReadUInt32BigEndian(bytes.AsSpan((int)at))
            : BinaryPrimitives.ReadUInt32LittleEndian(bytes.AsSpan((int)at));

    private InputException Damaged(long at) => new($"{name}: the capture is damaged at byte {at}");
}

using System.Buffers.Binary;

namespace Conformance.Apps.Serial.Zmodem;

/// <summary>The kinds of frame, with their names in the protocol's description.</summary>
internal enum FrameType : byte
{
    /// <summary>ZRQINIT</summary>
    RequestInit = 0,

    /// <summary>ZRINIT: the receiver is ready for a file, and has the last one.</summary>
    ReceiverInit = 1,

    /// <summary>ZSINIT</summary>
    SenderInit = 2,
    Ack = 3,
    File = 4,
    Skip = 5,
    Nak = 6,
    Abort = 7,

    /// <summary>ZFIN</summary>
    Finish = 8,

    /// <summary>ZRPOS: send from this position.</summary>
    Position = 9,
    Data = 10,

    /// <summary>ZEOF</summary>
    EndOfFile = 11,

    /// <summary>ZFERR</summary>
    FileError = 12,

    /// <summary>ZCRC: asks for, or gives, the CRC of the file's start.</summary>
    FileCrc = 13,
    Challenge = 14,

    /// <summary>ZFREECNT</summary>
    FreeSpace = 17,
    Command = 18,
}

/// <summary>What ends a data subpacket.</summary>
internal enum SubpacketEnd : byte
{
    /// <summary>ZCRCE: a header follows.</summary>
    EndOfFrame = (byte)'h',

    /// <summary>ZCRCG: another subpacket follows.</summary>
    GoOn = (byte)'i',

    /// <summary>ZCRCQ: another subpacket follows, and the receiver is to say how far it is.</summary>
    GoOnAndAsk = (byte)'j',

    /// <summary>ZCRCW: the sender waits for an answer, and then a header follows.</summary>
    Wait = (byte)'k',
}

/// <summary>What a receiver says of itself in ZRINIT.</summary>
[Flags]
internal enum ReceiverAbilities : byte
{
    None = 0,
    FullDuplex = 0x01,
    ReceivesWhileWriting = 0x02,
    Crc32 = 0x20,
    NeedsControlsEscaped = 0x40,
}

/// <summary>A frame's type and its four bytes, which hold a position, lowest byte first, or flags, from the last byte down.</summary>
internal readonly record struct ZmodemHeader(FrameType Type, uint Value = 0)
{
    public const int Length = 5;

    /// <summary>ZF0</summary>
    public byte FirstFlags => (byte)(Value >> 24);

    /// <summary>ZF1</summary>
    public byte SecondFlags => (byte)(Value >> 16);

    public bool HasData => Type is FrameType.SenderInit or FrameType.File or FrameType.Data or FrameType.Command;

    public static ZmodemHeader WithFlags(FrameType type, byte first, byte second = 0) => new(type, (uint)(first << 24 | second << 16));

    public static ZmodemHeader Parse(ReadOnlySpan<byte> bytes) =>
        new((FrameType)bytes[0], BinaryPrimitives.ReadUInt32LittleEndian(bytes[1..]));

    public byte[] ToBytes() => [(byte)Type, (byte)Value, (byte)(Value >> 8), (byte)(Value >> 16), (byte)(Value >> 24)];
}

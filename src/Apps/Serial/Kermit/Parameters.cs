using static Conformance.Apps.Serial.Kermit.KermitPacket;

namespace Conformance.Apps.Serial.Kermit;

/// <summary>What one side says of itself in the Send-Init packet or its ACK. The defaults are for fields that are left out.</summary>
internal sealed record Parameters
{
    /// <summary>In place of a prefix for the eighth bit: "I will use yours if you need one".</summary>
    public const byte Willing = (byte)'Y';

    private const int AnotherMaskFollows = 1;
    private const int LongPacketsBit = 2;
    private const int AttributesBit = 8;
    private const int FirstMask = 9;
    private const int ValidBit = 32;
    private const int LiteralNamesBit = 4;
    private const int ManualModeBit = 1;

    // The shortest packet that still holds one repeated, prefixed byte and a CRC.
    private const int LeastLength = 10;

    /// <summary>MAXL, or MAXLX if it takes long packets.</summary>
    public int MaxLength { get; init; } = 80;

    /// <summary>TIME: how long the other side should wait for it.</summary>
    public int TimeoutSeconds { get; init; }

    /// <summary>NPAD and PADC: what it needs before each packet.</summary>
    public byte[] Padding { get; init; } = [];

    /// <summary>EOL: what it needs after each packet.</summary>
    public byte LineEnd { get; init; } = (byte)'\r';

    /// <summary>QCTL</summary>
    public byte ControlPrefix { get; init; } = (byte)'#';

    /// <summary>QBIN</summary>
    public byte EighthBitPrefix { get; init; } = (byte)'N';

    /// <summary>CHKT</summary>
    public int CheckType { get; init; } = 1;

    /// <summary>REPT</summary>
    public byte? RepeatPrefix { get; init; }

    public bool TakesAttributes { get; init; }

    /// <summary>Whether it sends us names as they are. Otherwise they come in capitals, as the form that every system takes.</summary>
    public bool SendsNamesAsTheyAre { get; init; }

    public static bool IsPrefix(byte letter) => letter is (>= (byte)'!' and <= (byte)'>') or (>= (byte)'`' and <= (byte)'~');

    public static Parameters Parse(byte[] fields)
    {
        byte Letter(int at) => at < fields.Length ? fields[at] : (byte)' ';
        int Number(int at) => Math.Clamp(FromChar(Letter(at)), 0, MaxShortLength);

        var lastMask = FirstMask;
        while ((Number(lastMask) & AnotherMaskFollows) != 0)
            lastMask++;
        // WHATAMI and WHATAMI2 count only with their highest bit. A Kermit that is left to choose keeps names between Unix systems.
        var saysLiteral = (Number(lastMask + 8) & (ValidBit | LiteralNamesBit)) == (ValidBit | LiteralNamesBit);
        var isUnix = Letter(lastMask + 10) == 'U' && Letter(lastMask + 11) == '1';
        var isLeftToChoose = (Number(lastMask + 12) & (ValidBit | ManualModeBit)) == ValidBit;
        var length = Number(0) == 0 ? 80 : Number(0);
        var longLength = Number(lastMask + 2) * LengthBase + Number(lastMask + 3);
        if ((Number(FirstMask) & LongPacketsBit) != 0)
            length = longLength == 0 ? 500 : longLength;
        return new Parameters
        {
            MaxLength = Math.Max(length, LeastLength),
            TimeoutSeconds = Number(1),
            Padding = [.. Enumerable.Repeat((byte)(Letter(3) ^ 0x40), Number(2))],
            LineEnd = Number(4) is > Mark and < ' ' ? (byte)Number(4) : (byte)'\r',
            ControlPrefix = IsPrefix(Letter(5)) ? Letter(5) : (byte)'#',
            EighthBitPrefix = Letter(6),
            CheckType = Letter(7) is (byte)'2' or (byte)'3' ? Letter(7) - '0' : 1,
            RepeatPrefix = IsPrefix(Letter(8)) ? Letter(8) : null,
            TakesAttributes = (Number(FirstMask) & AttributesBit) != 0,
            SendsNamesAsTheyAre = saysLiteral || (isUnix && isLeftToChoose),
        };
    }

    public byte[] ToFields() =>
        [
            ToChar(Math.Min(MaxLength, MaxShortLength)),
            ToChar(Math.Min(TimeoutSeconds, MaxShortLength)),
            // No padding.
            .. " @"u8,
            ToChar(LineEnd),
            ControlPrefix,
            EighthBitPrefix,
            (byte)('0' + CheckType),
            RepeatPrefix ?? (byte)' ',
            ToChar(LongPacketsBit | (TakesAttributes ? AttributesBit : 0)),
            // A window of one packet.
            ToChar(1),
            ToChar(MaxLength / LengthBase),
            ToChar(MaxLength % LengthBase),
            // No checkpoints, nothing said of our settings, the name that Kermits give to Unix, and that we are left to choose.
            .. "0___ \"U1"u8,
            ToChar(ValidBit),
        ];
}

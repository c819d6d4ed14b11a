using Conformance.Apps.Serial.Common;
using static Conformance.Apps.Serial.Kermit.KermitPacket;

namespace Conformance.Apps.Serial.Kermit;

/// <summary>Finds Kermit's packets in the bytes from the line, and checks them.</summary>
internal sealed class PacketReader
{
    private const int ShortHeader = 3;
    private const int LongHeader = 6;
    private const byte InterruptKey = 3;
    private const int InterruptsThatAbort = 3;

    private readonly List<byte> _bytes = [];
    private int _interrupts;

    /// <summary>The block check that has been agreed.</summary>
    public int CheckType { get; set; } = 1;

    /// <summary>Whether the eighth bit is data. If not, it may be parity.</summary>
    public bool HasEightBits { get; set; }

    public bool IsInPacket { get; private set; }

    /// <summary>What the last byte completed. Null if that was damaged.</summary>
    public KermitPacket? Packet { get; private set; }

    public void Hunt() => IsInPacket = false;

    /// <summary>True if the byte ends a packet, sound or not.</summary>
    /// <exception cref="TransferException">Somebody has typed Ctrl-C three times.</exception>
    public bool Push(byte value)
    {
        if (!HasEightBits)
            value &= 0x7F;
        _interrupts = value == InterruptKey && !IsInPacket ? _interrupts + 1 : 0;
        if (_interrupts == InterruptsThatAbort)
            throw TransferException.CancelledByPeer();
        if (value == Mark)
        {
            _bytes.Clear();
            IsInPacket = true;
            return false;
        }

        if (!IsInPacket)
            return false;
        _bytes.Add(value);
        var headerLength = _bytes[0] == ToChar(0) ? LongHeader : ShortHeader;
        if (_bytes.Count < headerLength || _bytes.Count < WholeLength(headerLength))
            return false;
        IsInPacket = false;
        Packet = Parse([.. _bytes], headerLength);
        return true;
    }

    /// <summary>Zero if the header is damaged, so that we do not wait for thousands of bytes that will not come.</summary>
    private int WholeLength(int headerLength)
    {
        if (headerLength == ShortHeader)
            return FromChar(_bytes[0]) <= LengthBase ? 1 + FromChar(_bytes[0]) : 0;
        var isSound = _bytes.Count > LongHeader || CheckOf([.. _bytes[..(LongHeader - 1)]], 1)[0] == _bytes[LongHeader - 1];
        return isSound ? LongHeader + FromChar(_bytes[3]) * LengthBase + FromChar(_bytes[4]) : 0;
    }

    private KermitPacket? Parse(byte[] bytes, int headerLength)
    {
        var type = (PacketType)bytes[2];
        // These two come from a side that may not know yet what has been agreed. A NAK has no data, so its length tells.
        var checkType = type switch
        {
            PacketType.SendInit => 1,
            PacketType.Nak => bytes.Length - headerLength,
            _ => CheckType,
        };
        var sequence = FromChar(bytes[1]);
        if (checkType is < 1 or > 3 || bytes.Length < headerLength + checkType || sequence is < 0 or >= SequenceNumbers)
            return null;
        var isSound = bytes.AsSpan(^checkType..).SequenceEqual(CheckOf(bytes.AsSpan(..^checkType), checkType));
        return isSound ? new KermitPacket(type, sequence, bytes[headerLength..^checkType]) : null;
    }
}

using System.Runtime.InteropServices;
using System.Text;
using Conformance.Apps.Serial.Common;
using static Conformance.Apps.Serial.Zmodem.FrameWriter;

namespace Conformance.Apps.Serial.Zmodem;

/// <summary>What a byte has completed.</summary>
internal enum Found
{
    Nothing,
    Header,
    Subpacket,
    DamagedHeader,
    DamagedSubpacket,
}

/// <summary>Finds ZMODEM's headers and subpackets in the bytes from the line, and checks their CRCs.</summary>
internal sealed class FrameReader
{
    /// <summary>The protocol allows 1 KiB, but lrzsz can send 8.</summary>
    public const int MaxSubpacket = 8192;

    private const int CancelsThatAbort = 5;
    private const int HexDigits = 2 * (ZmodemHeader.Length + 2);

    private readonly List<byte> _bytes = [];
    private State _state;
    private int _cancels;
    private int _dataLength;
    private bool _hasCrc32;
    private bool _isEscaped;

    private enum State
    {
        Hunting,
        AfterPad,
        AfterPadAndEscape,
        InHexHeader,
        InHexLineEnd,
        InBinaryHeader,
        InData,
        InDataCheck,
    }

    public ZmodemHeader Header { get; private set; }

    public byte[] Data { get; private set; } = [];

    public SubpacketEnd End { get; private set; }

    public bool IsInSubpacket => _state is State.InData or State.InDataCheck;

    private int CheckLength => _hasCrc32 ? 4 : 2;

    /// <summary>Passes over everything up to the next header.</summary>
    public void Hunt() => Enter(State.Hunting);

    /// <exception cref="TransferException">The other side has cancelled.</exception>
    public Found Push(byte value)
    {
        // Real ones are escaped, so these come from the line's flow control.
        if ((value & 0x7F) is Xon or Xoff)
            return Found.Nothing;
        _cancels = value == Escape ? _cancels + 1 : 0;
        if (_cancels == CancelsThatAbort)
            throw TransferException.CancelledByPeer();
        return _state switch
        {
            State.Hunting or State.AfterPad or State.AfterPadAndEscape => Seek((byte)(value & 0x7F)),
            State.InHexHeader => TakeDigit((byte)(value & 0x7F)),
            State.InHexLineEnd => SkipLineEnd(value),
            _ => Unescape(value),
        };
    }

    private Found Seek(byte letter)
    {
        _hasCrc32 = letter == BinaryWith32;
        Enter(
            (_state, letter) switch
            {
                (_, Pad) => State.AfterPad,
                (State.AfterPad, Escape) => State.AfterPadAndEscape,
                (State.AfterPadAndEscape, Hex) => State.InHexHeader,
                (State.AfterPadAndEscape, BinaryWith16 or BinaryWith32) => State.InBinaryHeader,
                _ => State.Hunting,
            }
        );
        return Found.Nothing;
    }

    private Found TakeDigit(byte digit)
    {
        if (!char.IsAsciiHexDigit((char)digit))
            return Damage();
        _bytes.Add(digit);
        if (_bytes.Count < HexDigits)
            return Found.Nothing;
        return TakeHeader(Convert.FromHexString(Encoding.ASCII.GetString([.. _bytes])), State.InHexLineEnd);
    }

    private Found SkipLineEnd(byte value)
    {
        if ((value & 0x7F) != '\r')
            Enter(State.InData);
        return Found.Nothing;
    }

    private Found Unescape(byte value)
    {
        if (value == Escape)
        {
            _isEscaped = true;
            return Found.Nothing;
        }

        if (!_isEscaped)
            return Take(value);
        _isEscaped = false;
        if (_state == State.InData && Enum.IsDefined((SubpacketEnd)value))
        {
            _dataLength = _bytes.Count;
            _bytes.Add(value);
            _state = State.InDataCheck;
            return Found.Nothing;
        }

        return value switch
        {
            // ZRUB0 and ZRUB1
            (byte)'l' => Take(0x7F),
            (byte)'m' => Take(0xFF),
            _ when (value & 0x60) == EscapeBit => Take((byte)(value ^ EscapeBit)),
            _ => Damage(),
        };
    }

    private Found Take(byte value)
    {
        _bytes.Add(value);
        return _state switch
        {
            State.InBinaryHeader when _bytes.Count == ZmodemHeader.Length + CheckLength => TakeHeader([.. _bytes], State.InData),
            State.InData when _bytes.Count > MaxSubpacket => Damage(),
            State.InDataCheck when _bytes.Count == _dataLength + 1 + CheckLength => TakeSubpacket(CollectionsMarshal.AsSpan(_bytes)),
            _ => Found.Nothing,
        };
    }

    private Found TakeHeader(ReadOnlySpan<byte> bytes, State beforeData)
    {
        if (!IsSound(bytes))
            return Damage();
        Header = ZmodemHeader.Parse(bytes);
        Enter(Header.HasData ? beforeData : State.Hunting);
        return Found.Header;
    }

    private Found TakeSubpacket(ReadOnlySpan<byte> bytes)
    {
        if (!IsSound(bytes))
            return Damage();
        Data = bytes[.._dataLength].ToArray();
        End = (SubpacketEnd)bytes[_dataLength];
        Enter(End is SubpacketEnd.GoOn or SubpacketEnd.GoOnAndAsk ? State.InData : State.Hunting);
        return Found.Subpacket;
    }

    private bool IsSound(ReadOnlySpan<byte> bytes) => bytes[^CheckLength..].SequenceEqual(CheckOf(bytes[..^CheckLength], _hasCrc32));

    private Found Damage()
    {
        var found = IsInSubpacket ? Found.DamagedSubpacket : Found.DamagedHeader;
        Hunt();
        return found;
    }

    private void Enter(State state)
    {
        _state = state;
        _bytes.Clear();
        _isEscaped = false;
    }
}

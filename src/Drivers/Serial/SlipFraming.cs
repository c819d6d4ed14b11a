using Conformance.Stack.Ip;

namespace Conformance.Drivers.Serial;

/// <summary>SLIP's framing (RFC 1055). An instance takes frames apart, a byte at a time.</summary>
internal sealed class SlipFraming(int mtu, FrameHandler received, Action damaged)
{
    public const byte End = 0xC0,
        Escape = 0xDB,
        EscapedEnd = 0xDC,
        EscapedEscape = 0xDD;

    private readonly byte[] _packet = new byte[mtu];
    private int _length;
    private bool _isEscaped,
        _isDamaged;

    /// <summary>The END in front closes whatever noise came before.</summary>
    public static byte[] Encode(ReadOnlySpan<byte> packet)
    {
        List<byte> frame = [End];
        foreach (var value in packet)
        {
            frame.AddRange(
                value == End ? [Escape, EscapedEnd]
                : value == Escape ? [Escape, EscapedEscape]
                : (ReadOnlySpan<byte>)[value]
            );
        }

        frame.Add(End);
        return [.. frame];
    }

    /// <summary>A frame that is too long or has a wrong escape is dropped whole, and the next END starts afresh.</summary>
    public void Receive(byte value)
    {
        if (value == End)
        {
            var (length, isDamaged) = (_length, _isDamaged || _isEscaped);
            (_length, _isEscaped, _isDamaged) = (0, false, false);
            if (isDamaged)
                damaged();
            else if (length > 0)
                received(_packet.AsSpan(0, length));
        }
        else if (value == Escape && !_isEscaped)
        {
            _isEscaped = true;
        }
        else
        {
            _isDamaged |= _length == _packet.Length || (_isEscaped && value is not (EscapedEnd or EscapedEscape));
            if (!_isDamaged)
            {
                _packet[_length++] =
                    !_isEscaped ? value
                    : value == EscapedEnd ? End
                    : Escape;
            }

            _isEscaped = false;
        }
    }
}

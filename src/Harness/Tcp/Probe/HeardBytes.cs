namespace Conformance.Harness.Tcp.Probe;

/// <summary>The data that a stack has sent on a connection, each byte as it first came. Offset 0 is the byte after the SYN.</summary>
internal sealed class HeardBytes
{
    /// <summary>No scenario moves more than this. A stack that floods the link must not fill our memory.</summary>
    public const int Limit = 4 << 20;

    private const short Missing = -1;

    private readonly List<short> _bytes = [];

    /// <summary>Returns false if some of the bytes have come before with other values.</summary>
    public bool Add(int offset, ReadOnlySpan<byte> data)
    {
        if (offset < 0 || offset > Limit - data.Length)
            return true;
        while (_bytes.Count < offset + data.Length)
            _bytes.Add(Missing);
        var isSame = true;
        for (var i = 0; i < data.Length; i++)
        {
            if (_bytes[offset + i] == Missing)
                _bytes[offset + i] = data[i];
            isSame &= _bytes[offset + i] == data[i];
        }

        return isSame;
    }

    public byte[] Read(int offset, int length) => [.. _bytes.Skip(offset).Take(length).Select(value => (byte)value)];
}

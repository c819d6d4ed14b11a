using System.Buffers;
using System.Security.Cryptography;
using Conformance.Apps.Text;

namespace Conformance.Harness.Ftp.Probe;

/// <summary>What came over a data connection. Past a limit only its hash is kept.</summary>
internal sealed class ReceivedData
{
    /// <summary>Text up to this many bytes is quoted in reports.</summary>
    public const int Shown = 160;

    private const int Kept = 64 << 20;
    private const int Excerpt = 12;

    // Texts in scenarios are smaller than this, and comparing them without their CRs needs a copy of both.
    private const int LongestText = 1 << 20;

    private readonly ArrayBufferWriter<byte> _start = new();
    private readonly ArrayBufferWriter<byte> _overflow = new();
    private byte[] _overflowHash = [];

    public long Length { get; private set; }

    public ReadOnlySpan<byte> Bytes => _start.WrittenSpan;

    public static string Describe(ReadOnlySpan<byte> start, long length)
    {
        var text = WireText.Decode(start[..Math.Min(start.Length, Shown)]);
        var isText = !text.Any(letter => char.IsSurrogate(letter) || (char.IsControl(letter) && !char.IsWhiteSpace(letter)));
        return length <= Excerpt || (isText && length <= Shown) ? $"\"{text}\""
            : isText ? $"{length} bytes, \"{text[..Math.Min(text.Length, 60)]}\"..."
            : $"{length} bytes";
    }

    public void Append(ReadOnlySpan<byte> bytes)
    {
        Length += bytes.Length;
        var kept = Math.Min(bytes.Length, Kept - _start.WrittenCount);
        _start.Write(bytes[..kept]);
        for (bytes = bytes[kept..]; !bytes.IsEmpty; bytes = bytes[kept..])
        {
            kept = Math.Min(bytes.Length, Content.Block - _overflow.WrittenCount);
            _overflow.Write(bytes[..kept]);
            if (_overflow.WrittenCount < Content.Block)
                continue;
            _overflowHash = Chain(_overflowHash, _overflow.WrittenSpan);
            _overflow.ResetWrittenCount();
        }
    }

    /// <summary>How this differs from <paramref name="expected"/>, or null if it does not.</summary>
    public string? DifferenceFrom(Content expected)
    {
        var at = CommonPrefix(expected);
        if (at == Math.Min(Length, Kept) && Length == expected.Length)
            return Length <= Kept || OverflowMatches(expected) ? null : $"{Length} bytes that differ somewhere after byte {Kept}";
        if (Length <= Shown && expected.Length <= Shown)
            return $"{this} and not {expected}";
        if (at == Math.Min(Math.Min(Length, expected.Length), Kept))
            return $"{Length} bytes and not {expected.Length}";
        var wanted = new byte[Math.Min(Excerpt, expected.Length - at)];
        expected.Fill(at, wanted);
        return $"{Length} bytes ({expected.Length} expected) that differ from byte {at} on: "
            + $"\"{WireText.Decode(Bytes.Slice(at, Math.Min(Excerpt, Bytes.Length - at)))}\" and not \"{WireText.Decode(wanted)}\"";
    }

    /// <summary>What kind of difference there is from <paramref name="expected"/>.</summary>
    public Damage DamageTo(Content expected)
    {
        if (DifferenceFrom(expected) is null)
            return Damage.None;
        if (Length < expected.Length && CommonPrefix(expected) == Math.Min(Length, Kept))
            return Damage.Cut;
        if (Math.Max(Length, expected.Length) > LongestText)
            return Damage.Altered;
        var wanted = new byte[expected.Length];
        expected.Fill(0, wanted);
        var isSameText = Bytes.ToArray().Where(value => value != '\r').SequenceEqual(wanted.Where(value => value != '\r'));
        return isSameText ? Damage.LineEnds : Damage.Altered;
    }

    /// <summary>How many of the kept bytes agree with the start of <paramref name="expected"/>.</summary>
    public int CommonPrefix(Content expected)
    {
        var at = 0;
        foreach (var piece in expected.Pieces())
        {
            var common = piece.Span.CommonPrefixLength(Bytes[at..]);
            at += common;
            if (common < piece.Length)
                break;
        }

        return at;
    }

    public override string ToString() => Describe(Bytes, Length);

    private static byte[] Chain(byte[] hash, ReadOnlySpan<byte> block) => HMACSHA256.HashData(hash, block);

    private bool OverflowMatches(Content expected)
    {
        byte[] hash = [];
        foreach (var piece in expected.Pieces().Skip(Kept / Content.Block))
        {
            if (piece.Length == Content.Block)
                hash = Chain(hash, piece.Span);
            else if (!piece.Span.SequenceEqual(_overflow.WrittenSpan))
                return false;
        }

        return hash.AsSpan().SequenceEqual(_overflowHash);
    }
}

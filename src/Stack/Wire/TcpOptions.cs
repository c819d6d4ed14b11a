using System.Buffers.Binary;

namespace Conformance.Stack.Wire;

/// <summary>The sequence numbers of a block that a receiver holds beyond its ACK (RFC 2018).</summary>
internal readonly record struct SackBlock(uint Left, uint Right);

/// <summary>The TCP options that we know. Others are skipped when read.</summary>
internal record struct TcpOptions
{
    public const int MaxSackBlocks = 4;

    private const byte EndOfOptions = 0,
        NoOperation = 1,
        MssKind = 2,
        WindowScaleKind = 3,
        SackPermittedKind = 4,
        SackKind = 5;

    // Separate fields, so that a header needs no allocation and still compares by value.
    private SackBlock _first,
        _second,
        _third,
        _fourth;

    public ushort? Mss { get; set; }

    public byte? WindowScale { get; set; }

    public bool SackPermitted { get; set; }

    public byte SackCount { get; private set; }

    /// <summary>Each option is padded to whole words.</summary>
    public readonly int Length =>
        (Mss is null ? 0 : 4) + (WindowScale is null ? 0 : 4) + (SackPermitted ? 4 : 0) + (SackCount == 0 ? 0 : 4 + 8 * SackCount);

    public readonly SackBlock Sack(int index) =>
        index switch
        {
            0 => _first,
            1 => _second,
            2 => _third,
            _ => _fourth,
        };

    public void AddSack(SackBlock block)
    {
        ref var slot = ref SackCount == 0 ? ref _first : ref SackCount == 1 ? ref _second : ref SackCount == 2 ? ref _third : ref _fourth;
        slot = block;
        SackCount++;
    }

    /// <summary>Fails on a length that is impossible (MUST-7).</summary>
    public bool TryRead(ReadOnlySpan<byte> bytes)
    {
        for (int length; !bytes.IsEmpty && bytes[0] != EndOfOptions; bytes = bytes[length..])
        {
            length =
                bytes[0] == NoOperation ? 1
                : bytes.Length > 1 ? bytes[1]
                : 0;
            if (length > bytes.Length || (length < 2 && bytes[0] != NoOperation))
                return false;
            if (bytes[0] == MssKind && length == 4)
                Mss = BinaryPrimitives.ReadUInt16BigEndian(bytes[2..]);
            else if (bytes[0] == WindowScaleKind && length == 3)
                WindowScale = bytes[2];
            SackPermitted |= bytes[0] == SackPermittedKind && length == 2;
            for (var at = 2; bytes[0] == SackKind && at + 8 <= length && SackCount < MaxSackBlocks; at += 8)
            {
                AddSack(
                    new SackBlock(
                        BinaryPrimitives.ReadUInt32BigEndian(bytes[at..]),
                        BinaryPrimitives.ReadUInt32BigEndian(bytes[(at + 4)..])
                    )
                );
            }
        }

        return true;
    }

    public readonly void Write(Span<byte> bytes)
    {
        if (Mss is { } mss)
            Put(ref bytes, Word(MssKind, 4, (byte)(mss >> 8), (byte)mss));
        if (WindowScale is { } shift)
            Put(ref bytes, Word(NoOperation, WindowScaleKind, 3, shift));
        if (SackPermitted)
            Put(ref bytes, Word(NoOperation, NoOperation, SackPermittedKind, 2));
        if (SackCount > 0)
            Put(ref bytes, Word(NoOperation, NoOperation, SackKind, (byte)(2 + 8 * SackCount)));
        for (var i = 0; i < SackCount; i++)
        {
            Put(ref bytes, Sack(i).Left);
            Put(ref bytes, Sack(i).Right);
        }
    }

    private static uint Word(byte a, byte b, byte c, byte d) => (uint)(a << 24 | b << 16 | c << 8 | d);

    private static void Put(ref Span<byte> bytes, uint word)
    {
        BinaryPrimitives.WriteUInt32BigEndian(bytes, word);
        bytes = bytes[4..];
    }
}

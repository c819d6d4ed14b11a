using System.Numerics;
using Conformance.Apps.Serial.Common;

namespace Conformance.Apps.Serial.Kermit;

/// <summary>What the eighth bit of each byte on the line is.</summary>
internal enum Parity
{
    /// <summary>It is data.</summary>
    None,
    Even,
    Odd,
    Mark,
    Space,
}

/// <summary>What the user has chosen for a Kermit transfer.</summary>
internal sealed record KermitSettings(Patience Patience)
{
    /// <summary>G-Kermit asks for 4000. But it never shortens its packets, and on a noisy line few of that length get through.</summary>
    public const int UsualLength = 1000;

    public Parity Parity { get; init; }

    /// <summary>The longest packet that we ask to be sent.</summary>
    public int MaxLength { get; init; } = UsualLength;

    public bool IsText { get; init; }

    /// <summary>Keeps a received name in capitals, which is otherwise made lower case.</summary>
    public bool KeepsNames { get; init; }

    public byte WithParity(byte value)
    {
        var letter = value & 0x7F;
        var hasOddBits = BitOperations.PopCount((uint)letter) % 2 == 1;
        var isSet = Parity switch
        {
            Parity.Even => hasOddBits,
            Parity.Odd => !hasOddBits,
            Parity.Mark => true,
            Parity.Space => false,
            _ => value != letter,
        };
        return (byte)(isSet ? letter | 0x80 : letter);
    }
}

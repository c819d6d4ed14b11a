using Conformance.Apps.Serial.Common;

namespace Conformance.Apps.Serial.Zmodem;

/// <summary>What the flags of a ZFILE header ask of the receiver.</summary>
internal sealed record FileRequest
{
    // ZF0 holds one of these.
    private const byte Binary = 1;
    private const byte Text = 2;
    private const byte Resume = 3;

    // ZF1 holds this bit, and a place in the list below.
    private const byte OnlyIfThereBit = 0x80;

    private static readonly Collision?[] Managements =
    [
        null,
        Collision.OverwriteIfNewerOrLonger,
        null,
        Collision.Append,
        Collision.Overwrite,
        Collision.OverwriteIfNewer,
        null,
        Collision.Protect,
        Collision.Rename,
    ];

    public bool IsText { get; init; }

    public bool Resumes { get; init; }

    public Collision? OnCollision { get; init; }

    /// <summary>The file is to be skipped unless the receiver has one of that name.</summary>
    public bool IsOnlyIfThere { get; init; }

    /// <summary>Whether the user has asked for something that makes a skipped file no failure.</summary>
    public bool AllowsSkipping =>
        IsOnlyIfThere || OnCollision is Collision.Protect or Collision.OverwriteIfNewer or Collision.OverwriteIfNewerOrLonger;

    public static FileRequest Of(ZmodemHeader header) =>
        new()
        {
            IsText = header.FirstFlags == Text,
            Resumes = header.FirstFlags == Resume,
            OnCollision = Managements.ElementAtOrDefault(header.SecondFlags & ~OnlyIfThereBit),
            IsOnlyIfThere = (header.SecondFlags & OnlyIfThereBit) != 0,
        };

    public ZmodemHeader ToHeader()
    {
        var conversion = IsText ? Text : Binary;
        var management = Array.IndexOf(Managements, OnCollision) | (IsOnlyIfThere ? OnlyIfThereBit : 0);
        return ZmodemHeader.WithFlags(FrameType.File, Resumes ? Resume : conversion, (byte)management);
    }
}

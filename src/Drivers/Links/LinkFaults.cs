namespace Conformance.Drivers.Links;

/// <summary>What a link does to frames. A probability, from 0 to 1, applies to each frame on its own.</summary>
internal sealed record LinkFaults
{
    /// <summary>The time that every frame takes.</summary>
    public TimeSpan Delay { get; init; } = TimeSpan.FromMicroseconds(50);

    public double Loss { get; init; }

    public double Duplicate { get; init; }

    /// <summary>The chance of being held back for up to <see cref="ReorderDelay"/>, so that later frames overtake.</summary>
    public double Reorder { get; init; }

    public TimeSpan ReorderDelay { get; init; } = TimeSpan.FromMilliseconds(5);

    /// <summary>The chance of one flipped bit. No card drops such a frame, so it tests the checksums.</summary>
    public double Corrupt { get; init; }
}

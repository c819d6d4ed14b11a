namespace Conformance.Drivers.Links;

/// <summary>What a link does to frames. A probability, from 0 to 1, applies to each frame on its own.</summary>
public sealed record LinkFaults
{
    /// <summary>The time that every frame takes.</summary>
    public TimeSpan Delay
    {
        get;
        init => field = NotNegative(value);
    } = TimeSpan.FromMicroseconds(50);

    /// <summary>The chance of never arriving.</summary>
    public double Loss
    {
        get;
        init => field = Probability(value);
    }

    /// <summary>The chance of arriving twice.</summary>
    public double Duplicate
    {
        get;
        init => field = Probability(value);
    }

    /// <summary>The chance of being held back for up to <see cref="ReorderDelay"/>, so that later frames overtake.</summary>
    public double Reorder
    {
        get;
        init => field = Probability(value);
    }

    /// <summary>The longest that a reordered frame is held back.</summary>
    public TimeSpan ReorderDelay
    {
        get;
        init => field = NotNegative(value);
    } = TimeSpan.FromMilliseconds(5);

    /// <summary>The chance of one flipped bit. No card drops such a frame, so it tests the checksums.</summary>
    public double Corrupt
    {
        get;
        init => field = Probability(value);
    }

    /// <summary>The speed of the wire, for which frames queue. Null for one that takes no time.</summary>
    public long? BitsPerSecond
    {
        get;
        init => field = value is null or > 0 ? value : throw new ArgumentOutOfRangeException(nameof(value), value, "A speed is above 0.");
    }

    private static double Probability(double value) =>
        value is >= 0 and <= 1 ? value : throw new ArgumentOutOfRangeException(nameof(value), value, "A probability is from 0 to 1.");

    private static TimeSpan NotNegative(TimeSpan value) =>
        value >= TimeSpan.Zero ? value : throw new ArgumentOutOfRangeException(nameof(value), value, "A delay cannot be negative.");
}

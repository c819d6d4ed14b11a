using Conformance.Harness.Core.Features;
using Conformance.Harness.Tcp.Probe;

namespace Conformance.Harness.Tcp.Streams;

/// <summary>What the network does to each flight of our segments.</summary>
internal enum FlightPattern
{
    InOrder,
    Reversed,
    Shuffled,

    /// <summary>Each segment arrives twice.</summary>
    Twice,

    /// <summary>Each segment starts in the middle of the one before.</summary>
    Overlapping,

    /// <summary>Pieces of random sizes in a random order, which overlap one another.</summary>
    Scattered,

    /// <summary>The first segment is lost, and is resent together with the start of the second.</summary>
    Repacketized,

    /// <summary>Each segment comes after a copy with other bytes and a wrong checksum.</summary>
    Damaged,

    /// <summary>The last segment reaches beyond the stack's window.</summary>
    Overrun,
}

/// <summary>One segment of a flight, as a part of the bytes that are waiting.</summary>
internal sealed record Piece(int Offset, int Length, bool IsDamaged = false);

/// <summary>How we cut our data into segments, and in what order those arrive.</summary>
internal sealed record SendingStyle
{
    public static SendingStyle Plain { get; } = new();

    /// <summary>The data in each segment. Null stands for the most that the stack takes.</summary>
    public int? Size { get; init; }

    public FlightPattern Pattern { get; init; }

    /// <summary>Our FIN travels with the last data.</summary>
    public bool EndsWithFin { get; init; }

    /// <summary>Only the very last segment has PSH.</summary>
    public bool PushesOnce { get; init; }

    public static SendingStyle Parse(IEnumerable<string> words) => words.Aggregate(Plain, (style, word) => style.With(word));

    /// <summary>The segments for so many bytes, in the order in which they are sent.</summary>
    public List<Piece> Arrange(int length, int size, Random random)
    {
        var pieces = new List<Piece>();
        var stride = Pattern == FlightPattern.Overlapping ? (size + 1) / 2 : size;
        for (var offset = 0; pieces.Count == 0 || pieces[^1].Offset + pieces[^1].Length < length; offset += stride)
            pieces.Add(new Piece(offset, Math.Min(size, length - offset)));
        return Pattern switch
        {
            FlightPattern.Reversed => [.. Enumerable.Reverse(pieces)],
            FlightPattern.Shuffled => [.. pieces.OrderBy(_ => random.Next())],
            FlightPattern.Twice => [.. pieces.SelectMany(piece => (Piece[])[piece, piece])],
            FlightPattern.Scattered => [.. pieces.Concat(pieces.Select(_ => Anywhere(length, size, random))).OrderBy(_ => random.Next())],
            FlightPattern.Repacketized => Repacketize(pieces),
            FlightPattern.Damaged => [.. pieces.SelectMany(piece => (Piece[])[piece with { IsDamaged = true }, piece])],
            _ => pieces,
        };
    }

    private static Piece Anywhere(int length, int size, Random random)
    {
        var offset = random.Next(length);
        return new Piece(offset, random.Next(1, Math.Min(size, length - offset) + 1));
    }

    private static List<Piece> Repacketize(List<Piece> pieces)
    {
        if (pieces is not [var first, var second, ..])
            return pieces;
        var half = first.Length / 2;
        return [.. pieces.Skip(1), new Piece(half, first.Length - half + Math.Min(half, second.Length)), first];
    }

    private SendingStyle With(string word) =>
        word.Split(' ') switch
        {
            ["size", var size] => this with { Size = Row.Number(size, 1, SynTerms.LargestPayload) },
            ["fin"] => this with { EndsWithFin = true },
            ["one", "push"] => this with { PushesOnce = true },
            [var pattern] when Spelling.Parse<FlightPattern>(pattern) is { } known => this with { Pattern = known },
            _ => throw new FeatureException(
                $"data cannot be sent with \"{word}\"; use size N, fin, one push, "
                    + $"or one of {string.Join(", ", Enum.GetValues<FlightPattern>().Select(one => one.Word()))}"
            ),
        };
}

using Conformance.Harness.Core.Features;
using Conformance.Harness.Tcp.Probe;

namespace Conformance.Harness.Tcp.Streams;

/// <summary>How we acknowledge the stack's data.</summary>
internal enum AckPattern
{
    Each,

    /// <summary>One ACK for every second segment, and a late one for a segment that stays alone.</summary>
    Pairs,

    /// <summary>One ACK when the stack has fallen silent.</summary>
    Flights,

    /// <summary>Each ACK ends in the middle of the last segment, and the rest is acknowledged when the stack has fallen silent.</summary>
    Halves,

    /// <summary>Several ACKs for each segment, each a little further.</summary>
    Slices,
    Twice,

    /// <summary>Each ACK is followed by an older one, as if the network had reordered them.</summary>
    Reordered,

    /// <summary>Every third ACK is lost.</summary>
    Lossy,
}

/// <summary>What happens to the stack's segments on their way to us, and how we answer them. All of it is legal.</summary>
internal sealed record ReceivingStyle
{
    private const int MaxOrdinal = 10_000;

    public static ReceivingStyle Plain { get; } = new();

    /// <summary>The segments that are lost, counted from 1 as they are first sent. A number that is repeated is lost again.</summary>
    public IReadOnlyList<int> Losses { get; init; } = [];

    /// <summary>Every segment whose number is a multiple of this is lost once.</summary>
    public int? LossInterval { get; init; }

    /// <summary>The last data before the stack's FIN is lost once.</summary>
    public bool LosesLast { get; init; }

    /// <summary>Segments beyond a gap are thrown away.</summary>
    public bool DropsOutOfOrder { get; init; }

    /// <summary>Our ACKs report what lies beyond a gap, if the stack has agreed to SACK.</summary>
    public bool SendsSack { get; init; }

    /// <summary>What we have reported with SACK is thrown away all the same, as RFC 2018 section 8 allows.</summary>
    public bool Reneges { get; init; }

    public AckPattern Acks { get; init; }

    /// <summary>How long each ACK takes to reach the stack.</summary>
    public TimeSpan AckDelay { get; init; }

    public static ReceivingStyle Parse(IEnumerable<string> words) => words.Aggregate(Plain, (style, word) => style.With(word));

    private ReceivingStyle With(string word) =>
        word.Split(' ') switch
        {
            ["lose", "last"] => this with { LosesLast = true },
            ["lose", "every", var interval] => this with { LossInterval = Row.Number(interval, 2, MaxOrdinal) },
            ["lose", _, ..] parts => this with { Losses = [.. parts[1..].Select(number => Row.Number(number, 1, MaxOrdinal))] },
            ["no", "reassembly"] => this with { DropsOutOfOrder = true },
            ["sack"] => this with { SendsSack = true },
            ["renege"] => this with { SendsSack = true, Reneges = true },
            ["ack", "after", var seconds] => this with { AckDelay = Row.Seconds(seconds) },
            ["ack", var pattern] when Spelling.Parse<AckPattern>(pattern) is { } known => this with { Acks = known },
            _ => throw new FeatureException(
                $"data cannot be received with \"{word}\"; use lose N..., lose every N, lose last, no reassembly, sack, renege, "
                    + $"ack after SECONDS, or ack and one of {string.Join(", ", Enum.GetValues<AckPattern>().Select(one => one.Word()))}"
            ),
        };
}

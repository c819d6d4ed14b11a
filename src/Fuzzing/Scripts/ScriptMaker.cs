using Conformance.Fuzzing.Inputs;

namespace Conformance.Fuzzing.Scripts;

/// <summary>
/// Makes random scripts. Each segment either carries the right bytes for its place in the stream, or is one that the RFCs have a stack
/// drop. None gives a stack leave to end the connection, so the stream must come through whatever their order.
/// </summary>
internal sealed class ScriptMaker(Random random)
{
    private const int MaxShots = 24;
    private const long FarAhead = 1_500_000_000;

    private static readonly int[] Lengths = [1, 2, 3, 7, 10, 10, 20, 33, 64, 100, 255, 256, 400];
    private static readonly string[] Offers =
        ["", "mss 300", "mss 536", "mss 1460", "mss 1000, sackok", "mss 1460, sackok, timestamps, nop, wscale 0"];
    private static readonly string[] Patterns = ["reversed", "shuffled", "twice", "overlapping", "scattered", "repacketized"];

    // Damage that a stack may answer with a reset, so it goes to a connection that does not exist.
    private static readonly string[] Malformations =
        ["raw fd 00", "raw fd 01", "raw 02 03 00", "raw 05 ff", "raw 08 02", "offset 0", "offset 4", "offset 15", "truncated 500"];

    // The first byte that the script has not sent in order.
    private long _next;

    public List<ScriptPart> Make()
    {
        _next = 1;
        List<ScriptPart> parts = [];
        if (random.Next(2) == 0 && random.Pick(Offers) is var offer)
            parts.Add(new Preparation($"a SYN with \"{offer}\"", $"my SYN offers \"{offer}\""));
        if (random.Next(3) == 0)
            parts.Add(new Preparation("a wrap", $"my initial sequence number is {(1L << random.Next(31, 33)) - random.Next(1, 600)}"));
        // A script that keeps to a few kinds of oddity has each of them often enough to meet itself.
        var oddities = Enumerable.Range(0, random.Next(1, 5)).Select(_ => random.Pick(Oddities())).ToList();
        for (var count = random.Next(2, MaxShots); count > 0; count--)
        {
            var shot = random.Next(5) < 2 ? InOrder() : random.Pick(oddities)();
            parts.Add(random.Next(25) == 0 ? shot with { Pause = random.Pick(["+0.01", "+0.05", "+0.25"]) } : shot);
        }

        if (random.Next(4) == 0 && random.Pick(Patterns) is var pattern)
            parts.Add(new Finale($"{pattern} segments", $"size {random.Next(40, 400)}, {pattern}"));
        if (random.Next(4) == 0)
            parts.Add(new Finale("a FIN with data", "fin"));
        return parts;
    }

    private Func<Shot>[] Oddities() =>
        [
            () => Data("early data", _next + random.Pick(Lengths)),
            () => Data("early data", _next + random.Next(1, 40)),
            () => Data("old data", Math.Max(1, _next - random.Next(1, 300))),
            () => Data("old data", Math.Max(1, _next - random.Next(1, 10))),
            () => InOrder() with { Kind = "no PSH", Flags = "A" },
            () => InOrder() with { Kind = "an old ACK", Acknowledgment = random.Pick(["1", "next-1", "next-7"]) },
            () => InOrder() with { Kind = "a small window", Window = random.Pick(["0", "1", "40", "300", "32000"]) },
            () => InOrder() with { Kind = "a large window", Window = random.Pick(["32767", "32768", "65535"]) },
            () => InOrder() with { Kind = "options", With = random.Pick(["nop, nop, nop, nop", "raw fd 04 12 34", "nop, eol"]) },
            () => InOrder() with { Kind = "IP options", With = "ip options 01 01 01 00" },
            () => InOrder() with { Kind = "padding", With = $"padding {random.Next(1, 19)}" },
            () => InOrder() with { Kind = "reserved bits", With = "reserved bits" },
            () => InOrder(shortest: 10) with { Kind = "fragments", With = "fragments" },
            () => new Shot("duplicate ACKs", "A", _next, 0) { Acknowledgment = random.Pick(["", "1", "next-5"]) },
            () => new Shot("a keep-alive", "A", _next - 1, 0),
            () => new Shot("an ICMP error", "icmp", 1, 0) { With = random.Pick(["type 3 code 0", "type 3 code 1", "type 11 code 0"]) },
            () => Garbage("a bad checksum", "bad checksum") with { Flags = random.Pick(["PA", "FPA", "R"]) },
            () => Garbage("a bad IP checksum", "bad ip checksum"),
            () => Garbage("no ACK bit") with { Flags = "P" },
            () => Garbage("a future ACK") with { Acknowledgment = $"next+{random.Pick([70_000, 1 << 24, 1 << 30])}" },
            () => Garbage("data outside the window") with { Sequence = Outside(), Flags = random.Pick(["PA", "FPA"]) },
            () => new Shot("a reset outside the window", random.Pick(["R", "RA"]), Outside(), 0),
            () => Garbage("a stray", "from another port") with { Flags = random.Pick(["PA", "FA", "R", "SA", "SFA"]) },
            () => Garbage("a malformed stray", $"from another port, {random.Pick(Malformations)}"),
        ];

    private Shot Data(string kind, long sequence) => new(kind, "PA", sequence, random.Pick(Lengths));

    private Shot InOrder(int shortest = 1)
    {
        var shot = new Shot("", "PA", _next, Math.Max(shortest, random.Pick(Lengths)));
        _next += shot.Length;
        return shot;
    }

    /// <summary>Other bytes than the stream's, at a place where they would be taken if nothing else were wrong.</summary>
    private Shot Garbage(string kind, string damage = "") =>
        Data(kind, _next + random.Pick([0, 0, 0, 10])) with { With = damage == "" ? "garbage" : $"garbage, {damage}" };

    /// <summary>Some of these equal the expected number in their low bits.</summary>
    private long Outside() => _next + random.Pick([FarAhead, 1L << 31, 1 << 28, -(1 << 17), -(1 << 24), -100_000]);
}

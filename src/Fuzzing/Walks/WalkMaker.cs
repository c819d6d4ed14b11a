namespace Conformance.Fuzzing.Walks;

/// <summary>Makes random walks over so few names that the commands keep meeting each other's work.</summary>
internal sealed class WalkMaker(Random random, long maxFileSize)
{
    // No two differ only in case, and none is hidden, since servers may treat those as they like.
    private static readonly string[] Files = ["/a", "/a", "/b", "/c d", "/d/a", "/d/e/b"],
        Directories = ["/d", "/d", "/d/e", "/f"],
        DataCommands = ["PASV", "PASV", "PASV", "EPSV", "PORT", "EPRT"],
        Harmless = ["NOOP", "SYST", "MODE S", "STRU F", "ALLO 10", "FEAT"],
        Malformed = ["XYZZ", "TYPE X", "MODE X", "STRU X", "TYPE", "SIZE", "MDTM"];

    // Around the sizes of segments and of buffers.
    private static readonly int[] Lengths = [0, 1, 5, 5, 20, 20, 300, 1460, 4097, 8192, 65_537, 300_000];

    /// <summary>It ends by reading everything back.</summary>
    public List<Move> Next()
    {
        List<Move> moves =
        [
            new("TYPE", random.Next(8) > 0 ? "I" : "A"),
            .. Enumerable.Range(0, random.Next(6, 30)).SelectMany(_ => Step()),
        ];
        var touched = moves
            .Where(move => move.Verb is "STOR" or "APPE" or "RNTO" or "DELE")
            .Select(move => move.Subject)
            .Distinct()
            .ToList();
        return [.. moves, .. touched.Select(path => new Move("RETR", path)), new("PWD"), new("NLST", "/")];
    }

    private T Any<T>(T[] choices) => choices[random.Next(choices.Length)];

    /// <summary>Mostly a name of the right kind.</summary>
    private Move On(string verb, string[] usual) =>
        new(verb, Any(random.Next(10) > 0 ? usual : [.. Files, .. Directories]))
        {
            Form = random.Next(2) == 0 ? Form.Plain : Any(Enum.GetValues<Form>()),
            DataCommand = Any(DataCommands),
        };

    private Move Upload(string verb) =>
        On(verb, Files) with
        {
            Length = (int)Math.Min(maxFileSize / 4, random.Next(100) == 0 ? 1_100_000 : Any(Lengths)),
        };

    private Move[] Step() =>
        random.Next(100) switch
        {
            < 16 => [Upload("STOR")],
            < 24 => [Upload("APPE")],
            < 31 => [Upload("STOR") with { Offset = Any(Lengths) + 1 }],
            < 40 => [On("RETR", Files)],
            < 46 => [On("RETR", Files) with { Offset = Any(Lengths) + 1 }],
            < 51 => [On(Any(["SIZE", "SIZE", "MDTM"]), Files)],
            < 56 => [On("DELE", Files)],
            < 64 => [On("MKD", Directories)],
            < 67 => [On("RMD", Directories)],
            < 73 => [On("CWD", [.. Directories, "/"])],
            < 76 => [new(Any(["CDUP", "PWD"]))],
            < 81 => [On("RNFR", Files), On("RNTO", Files)],
            < 83 => [On("RNFR", Directories), On("RNTO", Directories)],
            < 85 => [On(Any(["RNFR", "RNTO"]), Files)],
            < 89 => [On(Any(["NLST", "NLST", "MLSD"]), [.. Directories, "/"])],
            < 92 => [new("TYPE", Any(["I", "I", "A", "L 8"])) { Form = Any([Form.Plain, Form.LowerCase]) }],
            < 94 => [new("REST") { Offset = Any(Lengths) }],
            < 95 => [new(Any(["PASV", "EPSV"]))],
            < 97 => [new(Walker.Harmless, Any(Harmless))],
            < 99 => [new(Walker.Malformed, Any(Malformed))],
            _ => [new(Any([Move.Reconnect, "REIN"]))],
        };
}

namespace Conformance.Harness.Ftp.Probe;

/// <summary>The size of the pieces that data is moved in, and the rest after each.</summary>
internal sealed record Pace(int Piece, TimeSpan Rest)
{
    public static Pace Full { get; } = new(Content.Block, TimeSpan.Zero);

    /// <summary>A short upload goes in two parts, which shows a server that takes its first read for the whole.</summary>
    public static Pace ForUpload(int length) => length is > 1 and <= 64 ? new((length + 1) / 2, TimeSpan.FromMilliseconds(10)) : Full;
}

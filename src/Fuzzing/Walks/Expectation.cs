namespace Conformance.Fuzzing.Walks;

/// <summary>Why a command cannot succeed.</summary>
internal enum Obstacle
{
    None,
    Missing,
    IsFile,
    IsDirectory,
    NotEmpty,
    FileInPath,
    IntoItself,
    NoRnfr,
    NoLogin,
    Malformed,

    /// <summary>Some servers get past this one by making the directory.</summary>
    NoDirectory,
}

/// <summary>What the model allows as the answer to a command.</summary>
/// <param name="Obstacle">What stands in the way of the command, if anything does.</param>
/// <param name="Occasion">Set if it ought to succeed, unless the server's settings forbid it.</param>
internal sealed record Expectation(Obstacle Obstacle, Occasion? Occasion)
{
    public static Expectation Anything { get; } = new(Obstacle.None, null);

    public static Expectation NoDirectory { get; } = new(Obstacle.NoDirectory, null);

    public bool IsRefusal => Obstacle is not (Obstacle.None or Obstacle.NoDirectory);

    /// <summary>The obstacle in words.</summary>
    public string Reason =>
        Obstacle switch
        {
            Obstacle.Missing => "there is nothing of that name",
            Obstacle.IsFile => "that is a file",
            Obstacle.IsDirectory => "that is a directory",
            Obstacle.NotEmpty => "the directory is not empty",
            Obstacle.FileInPath => "a file stands where its directory should be",
            Obstacle.IntoItself => "nothing can move into itself",
            Obstacle.NoRnfr => "no RNFR is waiting",
            Obstacle.NoLogin => "nobody has logged in",
            Obstacle.Malformed => "no server can obey that",
            _ => "",
        };

    public static Expectation Refusal(Obstacle obstacle) => new(obstacle, null);

    public static Expectation Success(string command, Traits traits = Traits.None) => new(Obstacle.None, new Occasion(command, traits));
}

namespace Conformance.Harness.Tcp.Services;

/// <summary>What a scenario needs the program on top of a stack to do. It asks for this, and not for a particular program.</summary>
internal enum Ability
{
    /// <summary>It leaves a connection open on which nothing happens.</summary>
    Waits,

    /// <summary>It leaves a connection open that brings it a few hundred letters.</summary>
    Holds,

    /// <summary>It holds a connection, and closes when its input ends.</summary>
    ClosesAfterUs,

    /// <summary>It reads any amount.</summary>
    Takes,

    /// <summary>It shows us the bytes that it has read.</summary>
    Echoes,

    /// <summary>It does not read until we let it, and then shows us what it has read.</summary>
    StopsReading,

    /// <summary>It writes at least a given amount.</summary>
    Sends,

    /// <summary>It writes something and then closes, before we have.</summary>
    ClosesFirst,
    ConnectsOut,
}

/// <summary>An ability, and for <see cref="Ability.Sends"/> the number of bytes.</summary>
internal sealed record Need(Ability Ability, int Bytes = 0)
{
    /// <summary>The kinds of service that may meet it, the most suitable first. Null stands for a program that we do not know.</summary>
    public ServiceKind?[] Kinds =>
        Ability switch
        {
            Ability.Takes => [ServiceKind.Discard, ServiceKind.Echo, ServiceKind.Ftp],
            Ability.Echoes or Ability.StopsReading => [ServiceKind.Echo, ServiceKind.Ftp],
            Ability.Sends => [ServiceKind.Chargen, ServiceKind.Http, ServiceKind.Ftp, ServiceKind.Echo],
            Ability.ClosesFirst => [ServiceKind.Http, ServiceKind.Ftp, null],
            Ability.ConnectsOut => [ServiceKind.Ftp],
            _ => [ServiceKind.Discard, null, ServiceKind.Ftp, ServiceKind.Http, ServiceKind.Echo, ServiceKind.Chargen],
        };

    /// <summary>Why a scenario is skipped when no service meets it, and what would let it run.</summary>
    public string Lack =>
        Ability switch
        {
            Ability.Waits or Ability.Holds => $"the program behind the port closes connections by itself; {Name("discard", "echo")}",
            Ability.ClosesAfterUs => $"needs a program that closes when its input ends; {Name("discard", "echo")}",
            Ability.Takes => $"needs a program that reads much data; {Name("discard", "echo")}, {OrFtp}",
            Ability.Echoes => $"needs a program that shows what it has read; {Name("echo")}, {OrFtp}",
            Ability.StopsReading => $"needs a program that stops reading; {Name("echo")}, {OrFtp}",
            Ability.Sends => $"needs a program that sends much data; {Name("chargen", "echo")}, {OrFtp}",
            Ability.ClosesFirst => $"needs a program that closes first; {Name("http", "ftp")}",
            _ => $"needs a program that opens connections; {Name("ftp")} and give an account",
        };

    private static string OrFtp => "or give an FTP account that may write";

    private static string Name(params string[] kinds) => $"name {string.Join(" or ", kinds.Select(kind => $"--service {kind}=PORT"))}";
}

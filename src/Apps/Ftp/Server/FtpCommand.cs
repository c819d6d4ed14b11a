namespace Conformance.Apps.Ftp.Server;

internal enum Access
{
    Anyone,
    User,

    /// <summary>A user, on a server that is not read-only.</summary>
    Writer,
}

internal delegate Task<Reply> CommandHandler(FtpSession session, string argument);

/// <summary>A row of the command table. Its syntax, such as "LIST [path]", is both the help text and the argument rule.</summary>
internal sealed record FtpCommand(string Syntax, Access Access, CommandHandler Run)
{
    public FtpCommand(string syntax, Access access, Func<FtpSession, string, Reply> run)
        : this(syntax, access, (session, argument) => Task.FromResult(run(session, argument))) { }

    public string Verb => Syntax.Split(' ')[0];

    /// <summary>The command's line in the reply to FEAT.</summary>
    public Func<SessionState, string>? Feature { get; init; }

    public bool NeedsCertificate { get; init; }

    public bool Allows(string argument) =>
        Syntax.Split(' ', 2) switch
        {
            [_, ['[', ..]] => true,
            [_, _] => argument.Length > 0,
            _ => string.IsNullOrWhiteSpace(argument),
        };
}

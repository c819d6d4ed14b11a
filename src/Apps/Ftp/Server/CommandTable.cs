using static Conformance.Apps.Ftp.Server.Access;

namespace Conformance.Apps.Ftp.Server;

/// <summary>The commands that the server knows. HELP and FEAT are made from the same rows.</summary>
internal sealed class CommandTable(IEnumerable<FtpCommand> commands)
{
    // Defined by some RFC, so they are refused with 502 and not with 500.
    private static readonly string[] KnownButAbsent =
    [
        "ADAT",
        "AUTH",
        "CCC",
        "CONF",
        "ENC",
        "HOST",
        "LPRT",
        "LPSV",
        "MAIL",
        "MIC",
        "MLFL",
        "MRCP",
        "MRSQ",
        "MSAM",
        "MSND",
        "MSOM",
        "PBSZ",
        "PROT",
    ];

    private readonly Dictionary<string, FtpCommand> _commands = commands.ToDictionary(command => command.Verb);

    public static CommandTable Standard { get; } =
        new([
            // The ELKS manual lets both be empty.
            new("USER [name]", Anyone, LoginCommands.User),
            new("PASS [password]", Anyone, LoginCommands.PassAsync),
            new("ACCT account", Anyone, (_, _) => new Reply(202, "No account is needed here.")),
            new("REIN", Anyone, LoginCommands.Reinitialize),
            new("QUIT", Anyone, (session, _) => session.Farewell(221, "Goodbye.")),
            new("AUTH TLS", Anyone, SecurityCommands.Auth) { Feature = _ => "AUTH TLS", NeedsCertificate = true },
            new("PBSZ size", Anyone, SecurityCommands.BufferSize) { Feature = _ => "PBSZ", NeedsCertificate = true },
            new("PROT C|P", Anyone, SecurityCommands.Protection) { Feature = _ => "PROT", NeedsCertificate = true },
            new("CCC", User, SecurityCommands.ClearControl) { Feature = _ => "CCC", NeedsCertificate = true },
            new("TYPE A|I|L 8", User, ParameterCommands.Type),
            new("STRU F|R", User, ParameterCommands.Structure),
            new("MODE S", User, ParameterCommands.Mode),
            new("ALLO size [R size]", User, ParameterCommands.Allocate),
            new("REST offset", User, ParameterCommands.Restart) { Feature = _ => "REST STREAM" },
            new("PORT h1,h2,h3,h4,p1,p2", User, DataPortCommands.PortAsync),
            new("PASV", User, DataPortCommands.PassiveAsync),
            new("EPRT |protocol|address|port|", User, DataPortCommands.ExtendedPortAsync) { Feature = _ => "EPRT" },
            new("EPSV [protocol|ALL]", User, DataPortCommands.ExtendedPassiveAsync) { Feature = _ => "EPSV" },
            new("RETR path", User, Downloads.RetrieveAsync),
            new("STOR path", Writer, Uploads.StoreAsync),
            new("APPE path", Writer, Uploads.AppendAsync),
            new("STOU [prefix]", Writer, Uploads.StoreUniqueAsync),
            new("ABOR", Anyone, DataPortCommands.Abort),
            new("LIST [path]", User, ListingCommands.ListAsync),
            new("NLST [path]", User, ListingCommands.NamesAsync),
            new("MLSD [path]", User, MachineListing.DirectoryAsync),
            new("MLST [path]", User, MachineListing.Entry) { Feature = MachineListing.Feature },
            .. WithAlias("XCWD", new("CWD path", User, FileCommands.ChangeDirectory) { Feature = _ => "TVFS" }),
            .. WithAlias("XCUP", new("CDUP", User, (session, _) => FileCommands.ChangeDirectory(session, ".."))),
            .. WithAlias("XPWD", new("PWD", User, FileCommands.PrintDirectory)),
            .. WithAlias("XMKD", new("MKD path", Writer, FileCommands.MakeDirectory)),
            .. WithAlias("XRMD", new("RMD path", Writer, FileCommands.RemoveDirectory)),
            new("SMNT path", User, (_, _) => new Reply(202, "There is only one file system here.")),
            new("DELE path", Writer, FileCommands.Delete),
            new("RNFR path", Writer, FileCommands.RenameFrom),
            new("RNTO path", Writer, FileCommands.RenameTo),
            new("SIZE path", User, Downloads.Size) { Feature = _ => "SIZE" },
            new("MDTM path", User, FileCommands.ModificationTime) { Feature = _ => "MDTM" },
            new("NOOP", Anyone, (_, _) => new Reply(200, "Nothing done.")),
            new("SYST", Anyone, (session, _) => new Reply(215, session.Options.System)),
            new("STAT [path]", User, InformationCommands.Status),
            new("HELP [command]", Anyone, InformationCommands.Help),
            new("FEAT", Anyone, InformationCommands.Features),
            new("OPTS command [options]", Anyone, InformationCommands.Options) { Feature = _ => "UTF8" },
            new("LANG [language]", Anyone, InformationCommands.Language) { Feature = _ => "LANG EN*" },
            new("SITE command", User, SiteCommands.Run),
        ]);

    public IEnumerable<FtpCommand> All => _commands.Values;

    public static Reply NotImplemented(string verb) =>
        KnownButAbsent.Contains(verb)
            ? new Reply(502, $"{verb} is not implemented.")
            : new Reply(
                500,
                verb.Length is > 0 and <= 16 && verb.All(char.IsAsciiLetterOrDigit)
                    ? $"{verb} is unknown and not implemented."
                    : "That is not a command."
            );

    public IEnumerable<FtpCommand> Offered(FtpServerOptions options) => All.Where(command => IsOffered(command, options));

    public FtpCommand? Find(string verb, FtpServerOptions options) =>
        _commands.TryGetValue(verb, out var command) && IsOffered(command, options) ? command : null;

    private static bool IsOffered(FtpCommand command, FtpServerOptions options) =>
        !command.NeedsCertificate || options.Certificate is not null;

    /// <summary>RFC 1123 section 4.1.3.1 keeps the experimental names of the directory commands alive.</summary>
    private static FtpCommand[] WithAlias(string alias, FtpCommand command) =>
        [command, command with { Syntax = alias + command.Syntax[command.Verb.Length..], Feature = null }];
}

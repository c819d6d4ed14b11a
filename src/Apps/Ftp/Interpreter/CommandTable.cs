using System.Net.Sockets;
using static Conformance.Apps.Ftp.Interpreter.Scope;

namespace Conformance.Apps.Ftp.Interpreter;

/// <summary>The commands of a dialect. Help, usage messages and completion are made from the same rows.</summary>
internal sealed class CommandTable(IReadOnlyList<Command> commands, bool isElks)
{
    private const int ElksAbbreviation = 3;

    private static readonly Command[] Rows =
    [
        new("! [command ...]", Local, "run a local command, or a shell", LocalCommands.ShellAsync),
        new("$ macro-name [argument ...]", Local, "run a macro", (ftp, line) =>
            new CommandLoop(ftp).RunMacroAsync(line.Words[1], line.Arguments[1..])
        ),
        new("account [password]", Connected, "send an account password", ServerCommands.AccountAsync),
        new("append local-file [remote-file]", Connected, "add a file to the end of a remote one", Uploads.AppendAsync)
        {
            MovesFiles = true,
        },
        new("ascii", Either, "move files as text", (ftp, _) => ServerCommands.SetTypeAsync(ftp, TransferType.Ascii)),
        Switch("bell", Toggle.Bell, "ring after each transfer"),
        new("binary", Either, "move files byte for byte", (ftp, _) => ServerCommands.SetTypeAsync(ftp, TransferType.Binary)),
        .. Also(new("bye", Local, "end the session and exit", void (ftp, _) => ftp.IsOver = true), "exit", "quit"),
        Switch("case", Toggle.Case, "store names that are all upper case in lower case"),
        Verb("cd remote-directory", "CWD", "change the remote directory"),
        Verb("cdup", "CDUP", "go to the parent remote directory"),
        Verb("chmod mode remote-file", "SITE CHMOD", "change a remote file's permissions"),
        .. Also(new("close", Connected, "end the session", (ftp, _) => ftp.CloseAsync()), "disconnect"),
        Switch("cr", Toggle.CarriageReturns, "strip carriage returns from text that is fetched"),
        new("debug [level]", Local, "show the commands that are sent", LocalCommands.Debug),
        Verb("delete remote-file", "DELE", "delete a remote file"),
        .. Also(List("dir", "LIST", "list a remote directory"), "ls"),
        Switch("edit", Toggle.Editing, "edit and complete command lines"),
        Switch("epsv4", Toggle.Extended, "use EPSV and EPRT over IPv4"),
        Fixed("form", "set the transfer form", "file", "non-print"),
        new("gate [host [port]]", Local, "log in through a gateway", LocalCommands.Gate),
        .. Also(new("get remote-file [local-file]", Connected, "fetch a file", Downloads.GetAsync) { MovesFiles = true }, "recv"),
        Switch("glob", Toggle.Globbing, "expand wildcards in names"),
        new("hash [size]", Local, "print # for each block that moves", LocalCommands.Hash),
        .. Also(new("help [command ...]", Either, "describe the commands", LocalCommands.Help), "?"),
        Verb("idle [seconds]", "SITE IDLE", "show or set the server's idle time", Shown.Always),
        Family("ipany", AddressFamily.Unspecified, "any address"),
        Family("ipv4", AddressFamily.InterNetwork, "IPv4 addresses only"),
        Family("ipv6", AddressFamily.InterNetworkV6, "IPv6 addresses only"),
        new("lcd [local-directory]", Local, "change the local directory", LocalCommands.ChangeDirectory),
        new("lpwd", Local, "show the local directory", (ftp, _) => ftp.Say($"Local directory: {ftp.Files.Show(ftp.Directory)}")),
        new("macdef macro-name", Local, "define a macro, up to an empty line", LocalCommands.DefineAsync),
        new("mdelete remote-files ...", Connected, "delete remote files", (ftp, line) =>
            new ManyFiles(ftp, "mdelete").DeleteAsync(line.Arguments)
        ),
        ListMany("mdir", "LIST", "list several remote directories"),
        new("mget remote-files ...", Connected, "fetch files", (ftp, line) => new ManyFiles(ftp, "mget").GetAsync(line.Arguments))
        {
            MovesFiles = true,
        },
        Verb("mkdir remote-directory", "MKD", "make a remote directory"),
        ListMany("mls", "NLST", "list the names in several remote directories"),
        Fixed("mode", "set the transfer mode", "stream"),
        new("modtime remote-file", Connected, "show when a remote file was modified", ServerCommands.ModifiedAsync),
        .. Also(
            new("mput local-files ...", Connected, "send files", (ftp, line) => new ManyFiles(ftp, "mput").PutAsync(line.Arguments))
            {
                MovesFiles = true,
            },
            "msend"
        ),
        new("newer remote-file [local-file]", Connected, "fetch a file if it is newer than ours", Downloads.NewerAsync)
        {
            MovesFiles = true,
        },
        List("nlist", "NLST", "list the names in a remote directory"),
        new("nmap [inpattern outpattern ...]", Either, "map names by a pattern", LocalCommands.Map),
        new("ntrans [inchars [outchars]]", Either, "translate the characters of names", LocalCommands.Translate),
        .. Also(new("open host [port]", Either, "connect to a server", (ftp, line) => Login.OpenAsync(ftp, line.Arguments)), "ftp"),
        .. Also(new("page remote-file", Connected, "show a remote file in the pager", Downloads.PageAsync), "less", "more"),
        Switch("passive", Toggle.Passive, "make the data connections from this side"),
        Switch("preserve", Toggle.Preserve, "keep the times of files that are fetched"),
        Switch("progress", Toggle.Progress, "draw a progress bar"),
        Switch("prompt", Toggle.Prompting, "ask before each of several files"),
        new("proxy ftp-command ...", Local, "run a command on the secondary connection", LocalCommands.ProxyAsync),
        .. Also(new("put local-file [remote-file]", Connected, "send a file", Uploads.PutAsync) { MovesFiles = true }, "send"),
        Verb("pwd", "PWD", "show the remote directory", Shown.Always),
        Switch("qc", Toggle.QuoteControls, "show control characters in text as ?"),
        new("quote text ...", Connected, "send a command as it is", (ftp, line) =>
            ftp.Server.SendAsync(string.Join(' ', line.Arguments), Shown.Always)
        ),
        new("reget remote-file [local-file]", Connected, "fetch the rest of a file", Downloads.RegetAsync) { MovesFiles = true },
        .. Also(Verb("remotehelp [name]", "HELP", "ask the server for help", Shown.Always), "rhelp"),
        .. Also(Verb("rstatus [remote-file]", "STAT", "show the status of the server or of a file", Shown.Always), "remotestatus"),
        new("rename remote-file remote-name", Connected, "rename a remote file", ServerCommands.RenameAsync),
        new("reset", Connected, "read the replies that are waiting", ServerCommands.ResetAsync),
        new("restart marker", Either, "start the next get or put at an offset", LocalCommands.Restart),
        Switch("restrict", Toggle.Restrict, "listen for data only on ports from 49152"),
        Verb("rmdir remote-directory", "RMD", "remove a remote directory"),
        Switch("runique", Toggle.UniqueLocal, "never replace a local file"),
        Switch("sendport", Toggle.SendPort, "send PORT for each data connection"),
        Verb("site text ...", "SITE", "send a command of the server's own", Shown.Always),
        new("size remote-file", Connected, "show a remote file's size", ServerCommands.SizeAsync),
        new("status", Either, "show the settings", Status.ShowAsync),
        Fixed("struct", "set the file structure", "file", "stream"),
        Switch("sunique", Toggle.UniqueRemote, "have the server choose unique names"),
        Verb("system", "SYST", "show the server's kind of system", Shown.Always),
        new("tenex", Either, "move files in bytes of 8 bits", (ftp, _) => ServerCommands.SetTypeAsync(ftp, TransferType.Tenex)),
        Switch("trace", Toggle.Trace, "show each block that moves"),
        new("type [type-name]", Either, "show or set the transfer type", ServerCommands.TypeAsync),
        Verb("umask [mask]", "SITE UMASK", "show or set the server's umask", Shown.Always),
        new("user user-name [password [account]]", Connected, "log in", (ftp, line) =>
            Login.IdentifyAsync(ftp, line.Words[1], line.At(2), line.At(3))
        ),
        Switch("verbose", Toggle.Verbose, "show every reply, and statistics"),
        Verb("xmkdir remote-directory", "XMKD", "make a remote directory, by the old command"),
        Verb("xpwd", "XPWD", "show the remote directory, by the old command", Shown.Always),
        Verb("xrmdir remote-directory", "XRMD", "remove a remote directory, by the old command"),
    ];

    private static readonly CommandTable Full = new([.. Rows.OrderBy(row => row.Name, StringComparer.Ordinal)], isElks: false),
        // In the guide's order and with its help, which is a message of the program.
        Elks =
            new(
                [
                    Like("dir", "List remote directory").Called("directory"),
                    Like("ls", "List remote directory"),
                    Like("get", "Fetch remote file"),
                    Like("mget", "Fetch multiple remote files"),
                    Like("put", "Send file to remote"),
                    Like("mput", "Send multiple files to remote"),
                    Like("cd", "Change (remote) working directory"),
                    Like("pwd", "Show (remote) working directory"),
                    Like("binary", "Set file transfer type to BINARY").Called("bin"),
                    Like("ascii", "Set file transfer type to ASCII"),
                    Like("quit", "Quit program"),
                    Like("type", "Show file transfer type."),
                    Like("prompt", "Toggle interactive multifile transfers"),
                    Like("debug", "Set debug level 0-4 or 'off'."),
                    Like("bye", "Leave program"),
                    Like("!", "Invoke shell to execute local command."),
                    Like("?", "Alias for help."),
                    Like("help", "Print this."),
                    Like("close", "Close connection."),
                    Like("open", "Open new connection, log in."),
                    Like("mkdir", "Create remote directory."),
                    Like("delete", "Delete remote file."),
                    Like("verbose", "Toggle debug off or 1, default 1."),
                    Like("status", "Show status, modes etc."),
                    Like("lcd", "Change local working directory"),
                    Like("glob", "Toggle globbing"),
                    Like("passive", "Toggle passive/active mode"),
                    Like("site", "Send command to server - supports 'idle'"),
                    new("delay [milliseconds]", Local, "Show or set the delay between MPUT files", LocalCommands.Delay),
                ],
                isElks: true
            );

    public IReadOnlyList<Command> Commands => commands;

    public static CommandTable Of(Dialect dialect) => dialect == Dialect.Elks ? Elks : Full;

    /// <summary>
    /// By its name, or by as much of it as tells it from the others. On ELKS three letters do, and the first that fits is taken.
    /// </summary>
    public Command Find(string word)
    {
        var fitting = commands.Where(command => word != "" && command.Name.StartsWith(word, StringComparison.Ordinal)).ToList();
        if (fitting.Find(command => command.Name == word) is { } exact)
            return exact;
        if (isElks)
            return word.Length >= ElksAbbreviation && fitting is [var first, ..] ? first : throw new CommandException("No such command.");
        return fitting is [var only] ? only : throw new CommandException(fitting.Count == 0 ? "?Invalid command." : "?Ambiguous command.");
    }

    private static Command Like(string name, string help) => Array.Find(Rows, row => row.Name == name)! with { Help = help };

    private static IEnumerable<Command> Also(Command command, params string[] synonyms) => synonyms.Select(command.Called).Prepend(command);

    private static Command Switch(string name, Toggle toggle, string help) =>
        new(
            $"{name} [on|off]",
            toggle is Toggle.Bell or Toggle.Editing or Toggle.Verbose ? Local : Either,
            $"toggle: {help}",
            (ftp, line) => LocalCommands.Switch(ftp, toggle, line.At(1))
        );

    private static Command Verb(string syntax, string verb, string help, Shown shown = Shown.IfVerbose) =>
        new(syntax, Connected, help, (ftp, line) => ServerCommands.SendAsync(ftp, verb, line.Arguments, shown));

    private static Command List(string name, string verb, string help) =>
        new($"{name} [remote-directory [local-file]]", Connected, help, (ftp, line) =>
            Listings.ListAsync(ftp, verb, [line.At(1) ?? ""], line.At(2))
        );

    private static Command ListMany(string name, string verb, string help) =>
        new($"{name} remote-files ... local-file", Connected, help, (ftp, line) =>
            Listings.ListAsync(ftp, verb, line.Arguments[..^1], line.Words[^1])
        );

    private static Command Family(string name, AddressFamily family, string what) => new(name, Local, $"connect to {what}", (ftp, _) =>
        {
            ftp.Settings.Family = family;
            ftp.Say($"Using {what}.");
        });

    /// <summary>A parameter of which only the default is supported.</summary>
    private static Command Fixed(string name, string help, params string[] values) =>
        new($"{name} [name]", Either, help, (ftp, line) =>
            ftp.Say(
                values.Contains(line.At(1) ?? values[0])
                    ? $"Using {line.At(1) ?? values[0]} {name}."
                    : throw new CommandException($"We only support {values[0]} {name}, sorry.")
            )
        );
}

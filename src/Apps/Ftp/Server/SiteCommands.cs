using System.Globalization;
using Conformance.Apps.Files;

namespace Conformance.Apps.Ftp.Server;

/// <summary>SITE and its subcommands. IDLE and MDLY follow the ELKS server.</summary>
internal static class SiteCommands
{
    private const int MinIdleSeconds = 30,
        MaxIdleSeconds = 7200,
        MaxDelayMilliseconds = 10_000;

    private static readonly (string Syntax, Func<FtpSession, string, Reply> Run)[] Table =
    [
        ("CHMOD mode path", ChangeMode),
        ("HELP", (_, _) => Help()),
        ("IDLE [seconds]", Idle),
        ("MDLY [milliseconds]", Delay),
        ("UMASK [mask]", Umask),
    ];

    public static Reply Run(FtpSession session, string argument)
    {
        var words = argument.TrimStart().Split(' ', 2);
        var run = Array.Find(Table, row => row.Syntax.Split(' ')[0].Equals(words[0], StringComparison.OrdinalIgnoreCase)).Run;
        return run?.Invoke(session, words.Length > 1 ? words[1] : "")
            ?? new Reply(500, "That SITE command is not implemented. Try SITE HELP.");
    }

    public static Reply Help() => new(214, "These SITE commands are implemented:") { Body = [.. Table.Select(row => row.Syntax)] };

    private static Reply ChangeMode(FtpSession session, string argument)
    {
        if (argument.Split(' ', 2) is not [var mode, { Length: > 0 } name])
            return new Reply(501, "Syntax: SITE CHMOD mode path");
        if (session.Options.ReadOnly)
            return new Reply(550, "This server is read-only.");
        session.Files.SetMode(session.PathOf(name), ModeOf(mode));
        return new Reply(200, "Mode changed.");
    }

    private static Reply Umask(FtpSession session, string argument)
    {
        if (!string.IsNullOrWhiteSpace(argument))
            session.State.Umask = ModeOf(argument.Trim());
        return new Reply(200, $"The umask is {Octal.Digits(session.State.Umask)}.");
    }

    private static Reply Idle(FtpSession session, string argument)
    {
        if (string.IsNullOrWhiteSpace(argument))
            return new Reply(200, $"Current idle time limit is {session.State.IdleTimeout.TotalSeconds} seconds, max {MaxIdleSeconds}.");
        if (Number(argument) is not (>= MinIdleSeconds and <= MaxIdleSeconds and var seconds))
            return new Reply(501, $"Max idle time must be between {MinIdleSeconds} and {MaxIdleSeconds} seconds.");
        session.State.IdleTimeout = TimeSpan.FromSeconds(seconds);
        return new Reply(200, $"Idle time set to {seconds} seconds.");
    }

    private static Reply Delay(FtpSession session, string argument)
    {
        if (string.IsNullOrWhiteSpace(argument))
            return new Reply(200, $"mget delay is {session.State.TransferDelay.TotalMilliseconds}ms.");
        if (Number(argument) is not (<= MaxDelayMilliseconds and var milliseconds))
            return new Reply(501, $"The delay must be between 0 and {MaxDelayMilliseconds} milliseconds.");
        session.State.TransferDelay = TimeSpan.FromMilliseconds(milliseconds);
        return new Reply(200, $"mget delay set to {milliseconds}ms.");
    }

    private static int? Number(string text) =>
        int.TryParse(text.Trim(), NumberStyles.None, CultureInfo.InvariantCulture, out var number) ? number : null;

    private static UnixFileMode ModeOf(string text) =>
        Octal.Mode(text) ?? throw new RefusalException(501, "A mode is an octal number up to 777.");
}

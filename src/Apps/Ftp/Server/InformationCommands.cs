namespace Conformance.Apps.Ftp.Server;

/// <summary>STAT, HELP, FEAT, OPTS and LANG.</summary>
internal static class InformationCommands
{
    private const int VerbsPerLine = 10;

    public static Reply Status(FtpSession session, string argument)
    {
        if (argument.Length > 0)
        {
            var isDirectory = session.Files.Find(session.PathOf(argument)) is not { IsDirectory: false };
            return new Reply(isDirectory ? 212 : 213, "Status follows.") { Body = [.. ListingCommands.LongLines(session, argument)] };
        }

        var state = session.State;
        return new Reply(211, "Session status:")
        {
            Body =
            [
                $"Connected from {session.Control.Connection.RemoteEndPoint.Address} as {state.User}",
                $"TYPE {(state.IsAscii ? "A N" : "I")}, STRU {(state.HasRecords ? 'R' : 'F')}, MODE S, "
                    + $"PROT {(state.ProtectsData ? 'P' : 'C')}",
                $"Data connection: {session.Data.Description}",
            ],
        };
    }

    public static Reply Help(FtpSession session, string topic)
    {
        topic = topic.Trim().ToUpperInvariant();
        if (topic == "SITE")
            return SiteCommands.Help();
        if (topic.Length > 0)
        {
            return new Reply(
                214,
                session.Commands.Find(topic, session.Options) is { } command
                    ? $"Syntax: {command.Syntax}"
                    : "That command is not implemented."
            );
        }

        var verbs = session.Commands.Offered(session.Options).Select(command => command.Verb.PadRight(4)).Order(StringComparer.Ordinal);
        return new Reply(214, "These commands are implemented:")
        {
            Body = [.. verbs.Chunk(VerbsPerLine).Select(line => string.Join(' ', line).TrimEnd())],
        };
    }

    public static Reply Features(FtpSession session, string _) =>
        new(211, "Features:")
        {
            Body =
            [
                .. session
                    .Commands.Offered(session.Options)
                    .Select(command => command.Feature?.Invoke(session.State))
                    .OfType<string>()
                    .Order(StringComparer.Ordinal),
            ],
        };

    public static Reply Options(FtpSession session, string argument) =>
        argument.ToUpperInvariant().Split(' ', 2, StringSplitOptions.TrimEntries) switch
        {
            ["MLST"] => MachineListing.SelectFacts(session, ""),
            ["MLST", var facts] => MachineListing.SelectFacts(session, facts),
            // No RFC defines this one, but clients send it whenever FEAT lists UTF8.
            ["UTF8"] or ["UTF8", "ON"] => new Reply(200, "Names are always UTF-8."),
            _ => new Reply(501, "No such option."),
        };

    /// <summary>RFC 2640 section 4.</summary>
    public static Reply Language(FtpSession _, string argument)
    {
        var tags = argument.Trim().ToUpperInvariant().Split('-');
        if (tags is not [""] && !tags.All(tag => tag.Length is >= 1 and <= 8 && tag.All(char.IsAsciiLetter)))
            return new Reply(501, "That is not a language tag.");
        return tags[0] is "" or "EN" ? new Reply(200, "Replies are in English.") : new Reply(504, "The only language is English.");
    }
}

using System.Globalization;
using System.IO.Enumeration;
using System.Text;
using Conformance.Apps.Files;
using Conformance.Stack.Files;

namespace Conformance.Apps.Ftp.Server;

/// <summary>LIST and NLST, with * and ? in the last name of the path.</summary>
internal static class ListingCommands
{
    private const int LinesPerWrite = 256,
        MaxPatternLength = 255;

    public static Task<Reply> ListAsync(FtpSession session, string argument) => SendAsync(session, LongLines(session, argument));

    /// <summary>Each name carries the directory that was asked for, so that RETR can use it (RFC 1123 section 4.1.2.7).</summary>
    public static Task<Reply> NamesAsync(FtpSession session, string argument)
    {
        var (prefix, entries) = Select(session, argument);
        return SendAsync(session, entries.Select(entry => prefix + entry.Name));
    }

    /// <summary>Lines in the manner of ls -l, which clients parse although no RFC defines it.</summary>
    public static IEnumerable<string> LongLines(FtpSession session, string argument)
    {
        var now = session.Host.Clock.GetUtcNow();
        return Select(session, argument)
            .Entries.Select(entry =>
            {
                var time = entry.Modified.UtcDateTime;
                var recent = now - entry.Modified is { TotalDays: > -1 and < 180 };
                var timeOrYear = time.ToString(recent ? "HH:mm" : " yyyy", CultureInfo.InvariantCulture);
                var kind = entry.IsDirectory ? 'd' : '-';
                return string.Create(
                    CultureInfo.InvariantCulture,
                    $"{kind}{Octal.Letters(entry.Mode)} 1 ftp ftp {entry.Length,12} {time:MMM} {time.Day,2} {timeOrYear} {entry.Name}"
                );
            });
    }

    /// <summary>A name with a line end in it cannot be listed (RFC 3659 section 2.2).</summary>
    public static IEnumerable<FileEntry> Visible(FtpSession session, string directory) =>
        session.Files.List(directory).Where(entry => !entry.Name.AsSpan().ContainsAny('\r', '\n') && !StagedFile.IsTemporary(entry.Name));

    public static Task<Reply> SendAsync(FtpSession session, IEnumerable<string> lines) =>
        Transfer.RunAsync(session, "Opening data connection for the listing.", async transfer =>
        {
            foreach (var batch in lines.Chunk(LinesPerWrite))
                await transfer.WriteAsync(Encoding.UTF8.GetBytes(string.Join("\r\n", batch) + "\r\n"));
        });

    private static (string Prefix, IEnumerable<FileEntry> Entries) Select(FtpSession session, string argument)
    {
        // Clients send the options of ls, such as "-la". Every entry is listed anyway.
        while (argument.StartsWith('-') && session.Files.Find(session.PathOf(argument)) is null)
            argument = argument.Split(' ', 2) is [_, var rest] ? rest : "";

        var pattern = UnixPath.Name(argument);
        var prefix = argument[..^pattern.Length];
        if (session.Files.Find(session.PathOf(argument)) is { } entry)
        {
            return entry.IsDirectory
                ? (argument is "" or "." ? "" : UnixPath.Join(argument, ""), Visible(session, session.PathOf(argument)))
                : (prefix, [entry with { Name = pattern }]);
        }

        List<FileEntry> matches =
            pattern.Length <= MaxPatternLength && pattern.AsSpan().ContainsAny('*', '?')
                ? [.. Visible(session, session.PathOf(prefix)).Where(candidate => Matches(pattern, candidate.Name))]
                : [];
        return matches.Count > 0 ? (prefix, matches) : throw new FileSystemException(FileError.NotFound);
    }

    // As in a shell, a wildcard does not match a leading dot.
    private static bool Matches(string pattern, string name) =>
        (!name.StartsWith('.') || pattern.StartsWith('.')) && FileSystemName.MatchesSimpleExpression(pattern, name, ignoreCase: false);
}

using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using Conformance.Stack.Files;

namespace Conformance.Apps.Ftp.Server;

/// <summary>MLST, MLSD and their facts (RFC 3659 section 7).</summary>
internal static class MachineListing
{
    private static readonly OrderedDictionary<string, Func<FtpSession, string, FileEntry, string?>> Facts = new()
    {
        ["type"] = (_, _, entry) => entry.IsDirectory ? "dir" : "file",
        ["size"] = (_, _, entry) => entry.IsDirectory ? null : entry.Length.ToString(CultureInfo.InvariantCulture),
        ["modify"] = (_, _, entry) => Time(entry),
        ["perm"] = (session, _, entry) => Permissions(entry, session.Options.ReadOnly),
        ["unique"] = (session, path, _) =>
            Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(session.Files.RealPath(path))), 0, 8),
        ["UNIX.mode"] = (_, _, entry) => Convert.ToString((int)entry.Mode, 8).PadLeft(4, '0'),
    };

    public static IReadOnlyList<string> AllFacts { get; } = [.. Facts.Keys];

    public static string Time(FileEntry entry) => entry.Modified.UtcDateTime.ToString("yyyyMMddHHmmss", CultureInfo.InvariantCulture);

    public static string Feature(SessionState state) =>
        "MLST " + string.Concat(AllFacts.Select(fact => state.Facts.Contains(fact) ? $"{fact}*;" : $"{fact};"));

    /// <summary>OPTS MLST. Facts that we do not have are left out, which is no error.</summary>
    public static Reply SelectFacts(FtpSession session, string list)
    {
        if (list.Contains(' ', StringComparison.Ordinal))
            return new Reply(501, "A list of facts has no spaces.");
        session.State.Facts = [.. AllFacts.Intersect(list.Split(';'), StringComparer.OrdinalIgnoreCase)];
        return new Reply(200, $"MLST OPTS {string.Concat(session.State.Facts.Select(fact => $"{fact};"))}".TrimEnd());
    }

    public static Reply Entry(FtpSession session, string name)
    {
        var path = session.PathOf(name);
        return new Reply(250, "Facts follow.") { Body = [Line(session, path, session.Require(name), path)] };
    }

    public static Task<Reply> DirectoryAsync(FtpSession session, string name)
    {
        if (!session.Require(name).IsDirectory)
            throw new RefusalException(501, "MLSD lists directories. Use MLST for a file.");
        var directory = session.PathOf(name);
        return ListingCommands.SendAsync(
            session,
            ListingCommands
                .Visible(session, directory)
                .Select(entry => Line(session, UnixPath.Join(directory, entry.Name), entry, entry.Name))
        );
    }

    private static string Line(FtpSession session, string path, FileEntry entry, string name)
    {
        var facts = session.State.Facts.Select(fact => Facts[fact](session, path, entry) is { } value ? $"{fact}={value};" : "");
        return $"{string.Concat(facts)} {name}";
    }

    private static string Permissions(FileEntry entry, bool readOnly) =>
        (entry.IsDirectory ? "el" : "r")
        + (readOnly ? "" : "df")
        + (
            readOnly || !entry.Mode.HasFlag(UnixFileMode.UserWrite) ? ""
            : entry.IsDirectory ? "cmp"
            : "aw"
        );
}

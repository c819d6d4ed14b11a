using Conformance.Harness.Ftp.Probe;
using Conformance.Stack.Files;

namespace Conformance.Harness.Ftp.Transcripts;

/// <summary>What one line of a listing says about a file. The size is zero if the line gives none.</summary>
internal sealed record ListingLine(string Name, bool IsDirectory, long Size)
{
    // In the output of "ls -l" the size follows the mode, the number of links, the owner and the group.
    private const int SizeColumn = 4;

    /// <summary>Reads a line of LIST, NLST or MLSD. Returns null for a heading, a total, and the entries "." and "..".</summary>
    public static ListingLine? Read(string verb, string line)
    {
        if (verb == "LIST")
            return ReadLongLine(line);
        if (verb != "MLSD" || Listing.ParseEntry(line) is not { } entry)
            return Create(line, isDirectory: false, size: null);
        if (entry.IsHeading)
            return null;
        var isDirectory = entry.Facts.GetValueOrDefault("type")?.ToLowerInvariant() == "dir";
        return Create(entry.Name, isDirectory, entry.Facts.GetValueOrDefault("size"));
    }

    private static ListingLine? ReadLongLine(string line)
    {
        if (line.StartsWith("total ", StringComparison.Ordinal))
            return null;
        var withoutLinkTarget = line[0] == 'l' ? line.Split(" -> ")[0] : line;
        var isDirectory = line[0] == 'd' || line.Contains("<DIR>", StringComparison.Ordinal);
        var size = line.Split(' ', StringSplitOptions.RemoveEmptyEntries).ElementAtOrDefault(SizeColumn);
        return Create(Listing.NameInLongLine(withoutLinkTarget), isDirectory, size);
    }

    private static ListingLine? Create(string path, bool isDirectory, string? size)
    {
        var name = UnixPath.Name(path.TrimEnd('/'));
        if (name is "" or "." or "..")
            return null;
        return new ListingLine(name, isDirectory, long.TryParse(size, out var bytes) ? bytes : 0);
    }
}

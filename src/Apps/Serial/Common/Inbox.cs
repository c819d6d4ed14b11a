using System.Text;
using Conformance.Apps.Programs;
using Conformance.Stack.Files;

namespace Conformance.Apps.Serial.Common;

/// <summary>Decides where an offered file goes. Whatever the sender calls it, that is a plain file in the current directory.</summary>
internal sealed class Inbox(Process process, TransferLog log) : IDisposable
{
    // Most file systems take 255 bytes, and we may have to add a suffix.
    private const int MaxNameBytes = 240;

    private IncomingFile? _current;

    public TransferLog Log => log;

    /// <summary>What the user's flags ask for. It comes before what the sender asks for.</summary>
    public Collision? OnCollision { get; init; }

    /// <summary>The user's own name for the first file. It may lead anywhere.</summary>
    public string? FirstName { get; set; }

    /// <summary>What is kept of a file that did not arrive whole gets its name and this suffix. With null nothing is kept.</summary>
    public string? PartSuffix { get; init; }

    /// <summary>Null if the name cannot be that of a file in the directory.</summary>
    public static string? SafeName(string offered)
    {
        // The sender's system may separate directories and drives in any of these ways.
        var name = offered[(offered.LastIndexOfAny(['/', '\\']) + 1)..];
        if (name is [>= 'A' and <= 'Z', ':', _, ..] || OperatingSystem.IsWindows())
            name = name[(name.LastIndexOf(':') + 1)..];
        var isUsable = name is not ("" or "." or "..") && !name.Any(char.IsControl) && Encoding.UTF8.GetByteCount(name) <= MaxNameBytes;
        return isUsable ? name : null;
    }

    /// <summary>Null if the file is not to be received, and then the log has the reason.</summary>
    public IncomingFile? Open(FileOffer offer, Collision? askedBySender = null)
    {
        Dispose();
        var isUsersName = FirstName is not null;
        var name = FirstName ?? SafeName(offer.Name);
        FirstName = null;
        if (name is null)
            return Skip(offer.Name, "that cannot be the name of a file here", isWanted: false);
        var path = process.PathOf(name);
        var old = process.Files.Find(path);
        var collision = OnCollision ?? askedBySender ?? Collision.Refuse;
        if (collision == Collision.Rename && IsTaken(path))
        {
            path = FreePath(number => $"{path}.{number}", first: 0);
            old = null;
        }

        if (old is { IsDirectory: true })
            return Skip(name, "a directory has that name", isWanted: false);
        if (!isUsersName && process.Files.LinkTarget(path) is not null)
            return Skip(name, "a symbolic link has that name", isWanted: false);
        if (old is not null && !MayReplace(old, offer, collision))
        {
            var isWanted = collision != Collision.Refuse;
            return Skip(name, isWanted ? "it exists already" : "it exists already; -y would overwrite it", isWanted);
        }

        _current = new IncomingFile(process, path, offer with { Name = isUsersName ? name : UnixPath.Name(path) }, log)
        {
            Appends = old is not null && collision == Collision.Append,
            BackupPath = old is not null && collision == Collision.Backup ? FreePath(number => $"{path}.~{number}~", first: 1) : null,
            PartPath = PartSuffix is null ? null : path + PartSuffix,
        };
        return _current;
    }

    /// <summary>Whether a file of the offered name is here.</summary>
    public bool Has(FileOffer offer) => SafeName(offer.Name) is { } name && process.Files.Find(process.PathOf(name)) is not null;

    /// <summary>What may be the start of the offered file: the part that a failure left, or else the file of that name.</summary>
    public KeptStart? StartOf(FileOffer offer)
    {
        if (SafeName(offer.Name) is not { } name)
            return null;
        foreach (var path in (string[])[process.PathOf(name + PartSuffix), process.PathOf(name)])
        {
            var entry = process.Files.Find(path);
            if (entry is not { IsDirectory: false, Length: > 0 } || entry.Length > offer.Size || process.Files.LinkTarget(path) is not null)
                continue;
            using var file = process.Files.OpenRead(path);
            return new KeptStart(path, entry.Length, Crc.OfStart(file, entry.Length), IsTheFileItself: path == process.PathOf(name));
        }

        return null;
    }

    /// <summary>Gives up the file that is under way, if any.</summary>
    public void Dispose()
    {
        _current?.Dispose();
        _current = null;
    }

    private static bool MayReplace(FileEntry old, FileOffer offer, Collision collision) =>
        collision switch
        {
            Collision.Refuse or Collision.Protect => false,
            Collision.OverwriteIfNewer => offer.Modified > old.Modified,
            Collision.OverwriteIfNewerOrLonger => offer.Modified > old.Modified || offer.Size > old.Length,
            _ => true,
        };

    private IncomingFile? Skip(string name, string reason, bool isWanted)
    {
        log.Skip(name, reason, isWanted);
        return null;
    }

    private bool IsTaken(string path) => process.Files.Find(path) is not null || process.Files.LinkTarget(path) is not null;

    private string FreePath(Func<int, string> numbered, int first) =>
        Enumerable.Range(first, int.MaxValue - first).Select(numbered).First(path => !IsTaken(path));
}

/// <summary>A file from which a transfer could go on, if the sender's file has the same CRC up to there.</summary>
internal sealed record KeptStart(string Path, long Length, uint Crc, bool IsTheFileItself);

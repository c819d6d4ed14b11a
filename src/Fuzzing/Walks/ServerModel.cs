using Conformance.Stack.Files;

namespace Conformance.Fuzzing.Walks;

/// <summary>
/// A file as far as it is known. A server may store text with any line ends, so what went up in one type says nothing of what comes
/// down in the other.
/// </summary>
/// <param name="Bytes">Null if it is not known.</param>
/// <param name="IsText">The type that <paramref name="Bytes"/> holds for.</param>
internal sealed record ModelFile(byte[]? Bytes, bool IsText)
{
    /// <summary>This is known even where the bytes are not.</summary>
    public bool IsEmpty { get; init; }
}

/// <summary>An RNFR that the server has accepted.</summary>
/// <param name="Path">What it named.</param>
internal sealed record Renaming(string Path)
{
    /// <summary>Another command has come since, so the server may have forgotten it.</summary>
    public bool IsStale { get; init; }

    /// <summary>It is no longer known which file the server would take it to mean.</summary>
    public bool IsDoubtful { get; init; }

    /// <summary>Some servers refuse everything but RNTO after an RNFR. This one has obeyed another command.</summary>
    public bool LetsOthersPass { get; init; }
}

/// <summary>The files and the session's state that a server must have, by what it has answered. The scratch directory is "/".</summary>
internal sealed class ServerModel
{
    // Null for a directory.
    private readonly Dictionary<string, ModelFile?> _entries = new() { [UnixPath.Root] = null };

    public string Directory { get; set; } = UnixPath.Root;

    /// <summary>Null until a TYPE has succeeded. The default is ASCII, but that is a matter for conform check.</summary>
    public bool? IsText { get; set; }

    public Renaming? Renaming { get; set; }

    /// <summary>Every file and directory but the scratch directory itself.</summary>
    public IEnumerable<string> Paths => _entries.Keys.Where(path => path != UnixPath.Root).Order(StringComparer.Ordinal);

    public bool Exists(string path) => _entries.ContainsKey(path);

    public bool IsDirectory(string path) => _entries.TryGetValue(path, out var file) && file is null;

    public ModelFile? FileAt(string path) => _entries.GetValueOrDefault(path);

    /// <summary>The content that a transfer in the current type must show, if that is known.</summary>
    public byte[]? ContentAt(string path) => FileAt(path) is { } file && file.IsText == IsText ? file.Bytes : null;

    public IEnumerable<string> Children(string directory) => Paths.Where(path => UnixPath.Parent(path) == directory);

    /// <summary>Whether a file stands where a directory above the path should be.</summary>
    public bool IsBlocked(string path) =>
        _entries.Any(entry => entry.Value is not null && entry.Key != path && UnixPath.IsWithin(path, entry.Key));

    /// <summary>Some servers make the missing directories on the way.</summary>
    public void Put(string path, ModelFile? file)
    {
        if (!Exists(UnixPath.Parent(path)))
            Put(UnixPath.Parent(path), null);
        _entries[path] = file;
    }

    public void Remove(string path) => _entries.Remove(path);

    public void Rename(string from, string to)
    {
        var moved = _entries.Where(entry => UnixPath.IsWithin(entry.Key, from)).OrderBy(entry => entry.Key.Length).ToList();
        foreach (var entry in moved)
        {
            Remove(entry.Key);
            Put(to + entry.Key[from.Length..], entry.Value);
        }
    }

    /// <summary>A path as a command has it, from the working directory unless it is to be absolute.</summary>
    public string Spell(string path, Form form)
    {
        if (form == Form.Absolute)
            return path;
        var here = UnixPath.Names(Directory);
        var there = UnixPath.Names(path);
        var shared = here.AsSpan().CommonPrefixLength(there);
        var names = Enumerable.Repeat("..", here.Length - shared).Concat(there[shared..]);
        var relative = string.Join('/', names.DefaultIfEmpty("."));
        return form == Form.Dotted && relative[0] != '.' ? $"./{relative}" : relative;
    }
}

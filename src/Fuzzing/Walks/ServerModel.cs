using Conformance.Stack.Files;

namespace Conformance.Fuzzing.Walks;

/// <summary>
/// A file as far as it is known. A server may store text with any line ends, so what went up in one type says nothing of what comes
/// down in the other.
/// </summary>
/// <param name="Bytes">Null if it is not known.</param>
/// <param name="IsText">The type that <paramref name="Bytes"/> holds for.</param>
/// <param name="Writer">What last changed it, to tell one fault from another.</param>
internal sealed record ModelFile(byte[]? Bytes, bool IsText, string Writer);

/// <summary>The files and the session's state that a server must have, by what it has answered. The scratch directory is "/".</summary>
internal sealed class ServerModel
{
    // Null for a directory.
    private readonly Dictionary<string, ModelFile?> _entries = new() { [UnixPath.Root] = null };

    public string Directory { get; set; } = UnixPath.Root;

    /// <summary>Null until a TYPE has succeeded. The default is ASCII, but that is a matter for conform check.</summary>
    public bool? IsText { get; set; }

    /// <summary>What an RNFR was accepted for, and whether another command has come since.</summary>
    public (string Path, bool IsStale)? Renaming { get; set; }

    public bool Exists(string path) => _entries.ContainsKey(path);

    public bool IsDirectory(string path) => _entries.TryGetValue(path, out var file) && file is null;

    public ModelFile? FileAt(string path) => _entries.GetValueOrDefault(path);

    /// <summary>The content that a transfer in the current type must show, if that is known.</summary>
    public byte[]? ContentAt(string path) => FileAt(path) is { } file && file.IsText == IsText ? file.Bytes : null;

    public IEnumerable<string> Children(string directory) =>
        _entries.Keys.Where(path => path != directory && UnixPath.Parent(path) == directory).Order(StringComparer.Ordinal);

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
        foreach (
            var (path, file) in _entries.Where(entry => UnixPath.IsWithin(entry.Key, from)).OrderBy(entry => entry.Key.Length).ToList()
        )
        {
            Remove(path);
            Put(to + path[from.Length..], file);
        }
    }

    /// <summary>A path as a command has it, from the working directory unless it is to be absolute.</summary>
    public string Spell(string path, Form form)
    {
        var (here, there) = (UnixPath.Names(Directory), UnixPath.Names(path));
        var shared = here.AsSpan().CommonPrefixLength(there);
        var relative = string.Join('/', Enumerable.Repeat("..", here.Length - shared).Concat(there[shared..]).DefaultIfEmpty("."));
        return form == Form.Absolute ? path
            : form == Form.Dotted && relative[0] != '.' ? $"./{relative}"
            : relative;
    }
}

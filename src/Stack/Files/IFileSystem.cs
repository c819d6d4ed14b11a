namespace Conformance.Stack.Files;

/// <summary>A file or a directory. For a link it describes the target.</summary>
internal sealed record FileEntry(string Name, bool IsDirectory, long Length, DateTimeOffset Modified, UnixFileMode Mode);

/// <summary>
/// The files that a program sees. Paths are absolute and normal, as <see cref="UnixPath.Resolve"/> makes them.
/// Failures are <see cref="FileSystemException"/>s, those of the streams included. A stream's ReadAsync and WriteAsync finish at once.
/// </summary>
internal interface IFileSystem
{
    /// <summary>Whether these are all the files of a Windows computer, in the tree of <see cref="WindowsPath"/>.</summary>
    bool HasDrives => false;

    /// <summary>The path of a name that the user has given.</summary>
    string Resolve(string directory, string name) => HasDrives ? WindowsPath.Resolve(directory, name) : UnixPath.Resolve(directory, name);

    /// <summary>A path as the user would write it.</summary>
    string Show(string path) => HasDrives ? WindowsPath.ToNative(path) : path;

    /// <summary>Null if nothing is there.</summary>
    FileEntry? Find(string path);

    /// <summary>The entries of a directory, in ordinal order of name.</summary>
    IReadOnlyList<FileEntry> List(string directory);

    /// <summary>The names in a directory, in ordinal order. Unlike <see cref="List"/>, it has the links that lead nowhere.</summary>
    IReadOnlyList<string> Names(string directory);

    /// <summary>What a symbolic link holds, or null for anything else.</summary>
    string? LinkTarget(string path);

    /// <summary>The path with every link followed. Its last name need not exist.</summary>
    string RealPath(string path);

    Stream OpenRead(string path);

    /// <summary>Opens an existing file at its start, keeping its content.</summary>
    Stream OpenWrite(string path);

    /// <summary>Fails if the name is taken.</summary>
    Stream CreateFile(string path, UnixFileMode mode);

    /// <summary>Fails if the name is taken or the parent is missing.</summary>
    void CreateDirectory(string path, UnixFileMode mode);

    /// <summary>Makes a symbolic link. Fails if the name is taken.</summary>
    void CreateLink(string path, string target);

    /// <summary>Of a link, it deletes the link.</summary>
    void DeleteFile(string path);

    /// <summary>Fails unless the directory is empty.</summary>
    void DeleteDirectory(string path);

    /// <summary>Renames in one step. A file replaces a file; nothing replaces a directory.</summary>
    void Move(string source, string destination);

    void SetMode(string path, UnixFileMode mode);

    void SetModified(string path, DateTimeOffset time);
}

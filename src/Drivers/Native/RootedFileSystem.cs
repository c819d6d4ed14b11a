using System.Runtime.InteropServices;
using Conformance.Stack.Files;

namespace Conformance.Drivers.Native;

/// <summary>A real directory as a whole file system. Links work while they stay inside it.</summary>
internal sealed class RootedFileSystem(string root) : IFileSystem
{
    private const FileShare Shared = FileShare.ReadWrite | FileShare.Delete;

    private readonly RootJail _jail = new(root);

    // Held from checking a path to using it, so that one client cannot rename a link into a path that another has checked.
    private readonly Lock _paths = new();

    /// <summary>For a program that the user runs, and not for a server: the umask applies, and pipes and devices can be read.</summary>
    public bool ActsForUser { get; init; }

    public bool HasDrives { get; private init; }

    /// <summary>All the files of this computer, for a program that the user runs.</summary>
    public static IFileSystem OfUser() =>
        OperatingSystem.IsWindows()
            ? new RootedFileSystem(RootJail.AllDrives) { ActsForUser = true, HasDrives = true }
            : new RootedFileSystem(UnixPath.Root) { ActsForUser = true };

    public FileEntry? Find(string path)
    {
        try
        {
            return Guarded(() => Describe(UnixPath.Name(path), _jail.Target(path)));
        }
        catch (FileSystemException)
        {
            return null;
        }
    }

    public IReadOnlyList<FileEntry> List(string directory) =>
        [.. Names(directory).Select(name => Find(UnixPath.Join(directory, name))).OfType<FileEntry>()];

    public IReadOnlyList<string> Names(string directory) =>
        [
            .. Guarded(() => Directory.GetFileSystemEntries(RequireDirectory(_jail.Target(directory))))
                .Select(name => Path.GetFileName(name))
                .Order(StringComparer.Ordinal),
        ];

    public string? LinkTarget(string path) => path == UnixPath.Root ? null : Guarded(() => new FileInfo(_jail.Entry(path)).LinkTarget);

    /// <summary>The link is made relative, so that it leads to the same place inside the root for the OS's programs too.</summary>
    public void CreateLink(string path, string target) =>
        Guarded(() =>
        {
            var directory = RealPath(UnixPath.Parent(path));
            File.CreateSymbolicLink(RequireVacant(path), Path.GetRelativePath(directory, UnixPath.Resolve(directory, target)));
        });

    public void SetModified(string path, DateTimeOffset time) =>
        Guarded(() => File.SetLastWriteTimeUtc(_jail.Target(path), time.UtcDateTime));

    public string RealPath(string path) => Guarded(() => _jail.Unmap(_jail.Target(path)));

    public Stream OpenRead(string path) =>
        Guarded<Stream>(() =>
        {
            // A pipe or a device has no length, and opening one could block for ever.
            var real = RequireFile(_jail.Target(path));
            if (new FileInfo(real).Length == 0 && !ActsForUser)
                return new MemoryStream([], writable: false);
            return Open(real, FileAccess.Read);
        });

    // Opening for reading too keeps a pipe from blocking.
    public Stream OpenWrite(string path) => Guarded(() => Open(RequireFile(_jail.Target(path)), FileAccess.ReadWrite));

    public Stream CreateFile(string path, UnixFileMode mode) =>
        Guarded(() =>
        {
            var options = Options(FileMode.CreateNew, FileAccess.ReadWrite);
            if (!OperatingSystem.IsWindows())
                options.UnixCreateMode = mode;
            var file = new OpenFile(RequireVacant(path), options);
            if (!ActsForUser)
                ApplyMode(file.Name, mode);
            return file;
        });

    public void CreateDirectory(string path, UnixFileMode mode) =>
        Guarded(() => ApplyMode(Directory.CreateDirectory(RequireVacant(path)).FullName, mode));

    public void DeleteFile(string path) =>
        Guarded(() =>
        {
            var entry = _jail.Entry(path);
            File.Delete(IsLink(entry) ? entry : RequireFile(entry));
        });

    public void DeleteDirectory(string path) =>
        Guarded(() =>
        {
            var entry = _jail.Entry(path);
            if (IsLink(entry))
                throw new FileSystemException(FileError.NotDirectory);
            if (Directory.EnumerateFileSystemEntries(RequireDirectory(entry)).Any())
                throw new FileSystemException(FileError.NotEmpty);
            Directory.Delete(entry);
        });

    public void Move(string source, string destination) =>
        Guarded(() =>
        {
            var (from, to) = (_jail.Entry(source), _jail.Entry(destination));
            if (from == to)
                return;
            if (Directory.Exists(from))
                Directory.Move(from, RequireVacant(destination));
            else
                File.Move(from, Directory.Exists(to) ? throw new FileSystemException(FileError.Exists) : to, overwrite: true);
        });

    public void SetMode(string path, UnixFileMode mode) => Guarded(() => ApplyMode(_jail.Target(path), mode));

    private static FileEntry? Describe(string name, string real)
    {
        FileSystemInfo info = Directory.Exists(real) ? new DirectoryInfo(real) : new FileInfo(real);
        if (!info.Exists)
            return null;
        var mode = OperatingSystem.IsWindows() ? (UnixFileMode)(info is FileInfo ? 0b110_100_100 : 0b111_101_101) : info.UnixFileMode;
        return new FileEntry(name, info is DirectoryInfo, (info as FileInfo)?.Length ?? 0, info.LastWriteTimeUtc, mode);
    }

    // Unbuffered, so that a full disk shows at the write. sendfile wants a file that was opened as asynchronous.
    private static FileStreamOptions Options(FileMode mode, FileAccess access) =>
        new()
        {
            Mode = mode,
            Access = access,
            Share = Shared,
            BufferSize = 0,
            Options = access == FileAccess.Read ? FileOptions.Asynchronous : FileOptions.None,
        };

    private static bool IsLink(string real) => new FileInfo(real).LinkTarget is not null;

    private static string RequireFile(string real) =>
        File.Exists(real) ? real : throw new FileSystemException(Directory.Exists(real) ? FileError.IsDirectory : FileError.NotFound);

    private static string RequireDirectory(string real) =>
        Directory.Exists(real) ? real : throw new FileSystemException(File.Exists(real) ? FileError.NotDirectory : FileError.NotFound);

    private static void ApplyMode(string real, UnixFileMode mode)
    {
        if (!OperatingSystem.IsWindows())
            File.SetUnixFileMode(real, mode);
    }

    private static FileSystemException Translate(Exception error) =>
        error as FileSystemException
        ?? new FileSystemException(
            error switch
            {
                FileNotFoundException or DirectoryNotFoundException => FileError.NotFound,
                UnauthorizedAccessException => FileError.Denied,
                PathTooLongException => FileError.BadName,
                // ENOSPC, EDQUOT on Linux and on macOS, ERROR_DISK_FULL, and the exception that .NET makes of EFBIG.
                IOException { HResult: 28 or 122 or 69 or unchecked((int)0x80070070) } or ArgumentOutOfRangeException => FileError.DiskFull,
                _ => FileError.Other,
            }
        );

    private static bool IsFileError(Exception error) => error is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException;

    private Stream Open(string real, FileAccess access) =>
        ActsForUser && NativeTty.TryOpen(real) is { } terminal ? terminal : new OpenFile(real, Options(FileMode.Open, access));

    private string RequireVacant(string path)
    {
        var entry = _jail.Entry(path);
        RequireDirectory(Path.GetDirectoryName(entry)!);
        return Path.Exists(entry) || IsLink(entry) ? throw new FileSystemException(FileError.Exists) : entry;
    }

    private void Guarded(Action action) =>
        Guarded(() =>
        {
            action();
            return true;
        });

    private T Guarded<T>(Func<T> action)
    {
        try
        {
            lock (_paths)
                return action();
        }
        catch (Exception error) when (IsFileError(error))
        {
            throw Translate(error);
        }
    }

    /// <summary>It never goes to the thread pool, so a simulation can use it.</summary>
    private sealed class OpenFile(string path, FileStreamOptions options) : FileStream(path, options)
    {
        public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
        {
            cancellationToken.ThrowIfCancellationRequested();
            return new(
                MemoryMarshal.TryGetArray<byte>(buffer, out var array) ? Read(array.Array!, array.Offset, array.Count) : Read(buffer.Span)
            );
        }

        public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
        {
            if (MemoryMarshal.TryGetArray(buffer, out var array))
                Write(array.Array!, array.Offset, array.Count);
            else
                Write(buffer.Span);
            return default;
        }

        public override void Write(byte[] buffer, int offset, int count)
        {
            try
            {
                base.Write(buffer, offset, count);
            }
            catch (Exception error) when (IsFileError(error))
            {
                throw Translate(error);
            }
        }
    }
}

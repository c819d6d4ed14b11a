using Conformance.Apps.Files;
using Conformance.Stack.Files;

namespace Conformance.Harness.FtpClients.Launching;

/// <summary>The empty directory in which a client runs. It lies a few levels deep, so that a file which escapes it can be seen.</summary>
internal sealed class Workplace : IDisposable
{
    public const string Directory = "/outer/inner/work";

    /// <summary>What {file} stands for.</summary>
    public const string File = $"{Directory}/local.dat";

    /// <summary>What {cacert} stands for.</summary>
    public const string Authority = "/authority.pem";

    // More than any scenario moves, so a longer file is wrong whatever the rest holds.
    private const int MaxRead = 64 << 20;

    private readonly Func<string, string> _toNative;
    private readonly Action _remove;

    /// <param name="files">Has the workplace as its root.</param>
    /// <param name="toNative">Turns a path below that root into the one that the client knows it by.</param>
    /// <param name="remove">Removes it all.</param>
    public Workplace(IFileSystem files, Func<string, string> toNative, Action remove)
    {
        Files = files;
        _toNative = toNative;
        _remove = remove;
        files.CreateDirectories(Directory);
    }

    public IFileSystem Files { get; }

    /// <summary>The files that lie outside the working directory, and that we did not put there.</summary>
    public List<string> Escaped =>
        [.. FilesBelow(UnixPath.Root).Where(path => path != Authority && !path.StartsWith($"{Directory}/", StringComparison.Ordinal))];

    public string NativePath(string path) => _toNative(path);

    /// <summary>Null if there is no such file.</summary>
    public byte[]? Read(string path)
    {
        try
        {
            if (Files.Find(path) is not { IsDirectory: false } entry)
                return null;
            using var file = Files.OpenRead(path);
            var bytes = new byte[Math.Min(entry.Length, MaxRead)];
            return bytes[..file.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false)];
        }
        catch (FileSystemException)
        {
            // The name is one that no file can have here.
            return null;
        }
    }

    /// <summary>Links are not followed.</summary>
    public IEnumerable<string> FilesBelow(string directory) =>
        Files
            .Names(directory)
            .Select(name => UnixPath.Join(directory, name))
            .SelectMany(path => Files.LinkTarget(path) is null && Files.Find(path) is { IsDirectory: true } ? FilesBelow(path) : [path]);

    public void Dispose() => _remove();
}

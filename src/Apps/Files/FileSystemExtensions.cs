using Conformance.Apps.Text;
using Conformance.Stack.Files;

namespace Conformance.Apps.Files;

/// <summary>What programs do with files in several steps.</summary>
internal static class FileSystemExtensions
{
    public const UnixFileMode FileMode = (UnixFileMode)0b110_100_100,
        DirectoryMode = (UnixFileMode)0b111_101_101;

    private const int MaxSettings = 1 << 20;

    /// <summary>Adds a file's name to the failure of something that is done to it.</summary>
    public static T Naming<T>(string name, Func<T> action)
    {
        try
        {
            return action();
        }
        catch (FileSystemException error)
        {
            throw new IOException($"{name}: {error.Message}");
        }
    }

    /// <summary>Opens a file for writing, empty or at its end, and creates it if need be.</summary>
    public static Stream Write(this IFileSystem files, string path, bool append = false)
    {
        if (files.Find(path) is not { } entry)
            return files.CreateFile(files.RealPath(path), FileMode);
        var file = files.OpenWrite(path);
        // A device has no length, and cannot be given one.
        if (entry.Length > 0 && append)
            file.Position = entry.Length;
        else if (entry.Length > 0)
            file.SetLength(0);
        return file;
    }

    /// <summary>Writes a whole file, and the directories above it.</summary>
    public static void WriteAll(this IFileSystem files, string path, ReadOnlySpan<byte> content)
    {
        files.CreateDirectories(UnixPath.Parent(path));
        using var file = files.Write(path);
        file.Write(content);
    }

    public static void CreateDirectories(this IFileSystem files, string path)
    {
        var directory = UnixPath.Root;
        foreach (var name in UnixPath.Names(path))
        {
            if (files.Find(directory = UnixPath.Join(directory, name)) is not { IsDirectory: true })
                files.CreateDirectory(directory, DirectoryMode);
        }
    }

    /// <summary>A file of settings that a person wrote, or null if there is none.</summary>
    public static string? ReadSettings(this IFileSystem files, string path)
    {
        if (files.Find(path) is not { } entry)
            return null;
        if (entry.Length > MaxSettings)
            throw new LimitException($"larger than the limit of {MaxSettings >> 20} MiB");
        using var file = files.OpenRead(path);
        var bytes = new byte[entry.Length];
        return SavedText.Decode(bytes.AsSpan(0, file.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false)));
    }
}

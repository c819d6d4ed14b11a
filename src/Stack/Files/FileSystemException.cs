namespace Conformance.Stack.Files;

internal enum FileError
{
    NotFound,
    Exists,
    IsDirectory,
    NotDirectory,
    NotEmpty,
    Denied,
    BadName,
    DiskFull,
    ReadOnly,
    Other,
}

/// <summary>A file operation failed. The message names no path, so it is safe to show to a remote client.</summary>
internal sealed class FileSystemException(FileError error) : IOException(Describe(error))
{
    public FileError Error { get; } = error;

    private static string Describe(FileError error) =>
        error switch
        {
            FileError.NotFound => "No such file or directory",
            FileError.Exists => "File exists",
            FileError.IsDirectory => "Is a directory",
            FileError.NotDirectory => "Not a directory",
            FileError.NotEmpty => "Directory not empty",
            FileError.Denied => "Permission denied",
            FileError.BadName => "File name not allowed",
            FileError.DiskFull => "No space left on device",
            FileError.ReadOnly => "Read-only file system",
            _ => "Input/output error",
        };
}

using Conformance.Stack.Files;

namespace Conformance.Apps.Files;

/// <summary>Creates files under names that are not taken.</summary>
internal static class UniqueFile
{
    /// <summary>Creates the first free one of prefix1, prefix2 and so on.</summary>
    public static (Stream Stream, string Path) Create(IFileSystem files, string directory, string prefix, UnixFileMode mode)
    {
        for (var number = 1; ; number++)
        {
            var path = UnixPath.Join(directory, $"{prefix}{number}");
            try
            {
                if (files.Find(path) is null)
                    return (files.CreateFile(path, mode), path);
            }
            catch (FileSystemException error) when (error.Error == FileError.Exists)
            {
                // Someone else was quicker.
            }
        }
    }

    /// <summary>Deletes a file that is no longer wanted, if that is still possible.</summary>
    public static void Discard(IFileSystem files, string path)
    {
        try
        {
            files.DeleteFile(path);
        }
        catch (FileSystemException)
        {
            // It was moved or deleted meanwhile, and the caller has a failure of its own to report.
        }
    }
}

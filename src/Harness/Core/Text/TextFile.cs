using System.Text;
using Conformance.Apps.Text;
using Conformance.Harness.Text;

namespace Conformance.Harness.Core.Text;

/// <summary>The one place that reads the files people write, and writes ours.</summary>
internal static class TextFile
{
    public const int DefaultLimit = 4 << 20;

    /// <summary>The text with LF line ends, whatever the encoding and line ends that it was saved with.</summary>
    public static string Read(string path, int limit = DefaultLimit) => Decode(ReadBytes(path, limit), path);

    public static byte[] ReadBytes(string path, int limit)
    {
        try
        {
            // Counted as it is read, because a pipe or a device has no length.
            using var file =
                path == "-" ? Console.OpenStandardInput() : new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
            using var content = new MemoryStream();
            var buffer = new byte[64 * 1024];
            var fits = !file.CanSeek || file.Length <= limit;
            while (fits && file.Read(buffer) is > 0 and var count)
            {
                content.Write(buffer, 0, count);
                fits = content.Length <= limit;
            }

            return fits ? content.ToArray() : throw new InputException($"{path}: larger than the limit of {limit >> 20} MiB");
        }
        catch (Exception error) when (IsFileError(error))
        {
            throw new InputException($"{path}: cannot be read: {Reason(path, error)}");
        }
    }

    /// <summary>With <paramref name="allowsRawBytes"/>, bytes that are not UTF-8 are kept as <see cref="WireText"/> keeps them.</summary>
    public static string Decode(byte[] bytes, string name, bool allowsRawBytes = false)
    {
        var text = SavedText.Decode(bytes);
        var bad = !allowsRawBytes && WireText.IndexOfRaw(text) is >= 0 and var raw ? raw : text.IndexOf('\0');
        return bad < 0
            ? text
            : throw InputException.At(
                name,
                text.AsSpan(0, bad).Count('\n') + 1,
                "this is not UTF-8 or UTF-16 text; save the file as UTF-8"
            );
    }

    /// <summary>Fails now, and not after a long run, if <paramref name="path"/> cannot be written.</summary>
    public static void RequireWritable(string path) => Guarded(path, () =>
        {
            if (Directory.Exists(path))
                throw new IOException();
            if (!IsStream(path))
                File.Create(TemporaryFor(path), 1, FileOptions.DeleteOnClose).Dispose();
        });

    /// <summary>Replaces the file in one step, so that a failure leaves the old one whole.</summary>
    public static void Write(string path, string text) => Guarded(path, () =>
        {
            if (IsStream(path))
            {
                using var stream = new FileStream(path, FileMode.Append, FileAccess.Write, FileShare.ReadWrite);
                stream.Write(Encoding.UTF8.GetBytes(text));
                return;
            }

            var target = (new FileInfo(path).LinkTarget is null ? null : File.ResolveLinkTarget(path, returnFinalTarget: true)?.FullName)
                ?? path;
            var temporary = TemporaryFor(target);
            try
            {
                File.WriteAllText(temporary, text);
                if (!OperatingSystem.IsWindows() && File.Exists(target))
                    File.SetUnixFileMode(temporary, File.GetUnixFileMode(target));
                File.Move(temporary, target, overwrite: true);
            }
            finally
            {
                File.Delete(temporary);
            }
        });

    /// <summary>Writes new text to a file that a person keeps, with the line ends that it had.</summary>
    public static void Rewrite(string path, string text) =>
        Write(path, File.Exists(path) && ReadBytes(path, int.MaxValue).Contains((byte)'\r') ? text.ReplaceLineEndings("\r\n") : text);

    /// <summary>The files with an extension below a directory, in order of name. There must be one.</summary>
    public static IEnumerable<string> FilesBelow(string directory, string extension)
    {
        var files = Directory.GetFiles(
            directory,
            $"*{extension}",
            new EnumerationOptions { RecurseSubdirectories = true, MaxRecursionDepth = 16 }
        );
        return files.Length > 0
            ? files.Order(StringComparer.Ordinal)
            : throw new InputException($"{directory}: there are no {extension} files here");
    }

    // Renaming over /dev/stdout or /dev/null would replace the device.
    private static bool IsStream(string path) => Path.GetDirectoryName(Path.GetFullPath(path)) is "/dev" or "/dev/fd" or "/proc/self/fd";

    private static string TemporaryFor(string path)
    {
        var directory = Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
        return Path.Join(directory.FullName, $".conform-{Path.GetRandomFileName()}");
    }

    private static void Guarded(string path, Action write)
    {
        try
        {
            write();
        }
        catch (Exception error) when (IsFileError(error))
        {
            throw new InputException($"{path}: cannot be written: {Reason(path, error)}");
        }
    }

    private static bool IsFileError(Exception error) => error is IOException or UnauthorizedAccessException or ArgumentException;

    private static string Reason(string path, Exception error) =>
        error switch
        {
            _ when Directory.Exists(path) => "it is a directory",
            FileNotFoundException or DirectoryNotFoundException => "no such file or directory",
            UnauthorizedAccessException => "permission denied",
            _ => error.Message,
        };
}

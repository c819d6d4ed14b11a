using System.Text;
using Conformance.Apps.Text;
using Conformance.Harness.Text;

namespace Conformance.Harness.Core.Text;

/// <summary>The one place that reads the files people write, and writes ours.</summary>
internal static class TextFile
{
    /// <summary>
    /// This is far more than anybody writes by hand, and it keeps a wrong path such as /dev/zero from filling the memory.
    /// </summary>
    public const int DefaultLimit = 4 << 20;

    // Symbolic links can form a loop, so the search of a directory has to end somewhere.
    private const int MaxDirectoryDepth = 16;

    /// <summary>The text with LF line ends, whatever the encoding and line ends that it was saved with.</summary>
    public static string Read(string path, int limit = DefaultLimit) => Decode(ReadBytes(path, limit), path);

    public static byte[] ReadBytes(string path, int limit)
    {
        try
        {
            // The bytes are counted as they are read, because a pipe or a device has no length.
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

            if (!fits)
                throw new InputException($"{path}: larger than the limit of {limit >> 20} MiB");
            return content.ToArray();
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
        var badIndex = allowsRawBytes ? -1 : WireText.IndexOfRaw(text);
        if (badIndex < 0)
            badIndex = text.IndexOf('\0');
        if (badIndex < 0)
            return text;
        var line = text.AsSpan(0, badIndex).Count('\n') + 1;
        throw InputException.At(name, line, "this is not UTF-8 or UTF-16 text; save the file as UTF-8");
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

            // Renaming over a symbolic link would replace the link and leave its file as it was.
            var target = path;
            if (new FileInfo(path).LinkTarget is not null)
                target = File.ResolveLinkTarget(path, returnFinalTarget: true)?.FullName ?? path;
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
    public static void Rewrite(string path, string text)
    {
        if (File.Exists(path) && ReadBytes(path, int.MaxValue).Contains((byte)'\r'))
            text = text.ReplaceLineEndings("\r\n");
        Write(path, text);
    }

    /// <summary>Finds the files with an extension below a directory, in order of name. It is an error if there are none.</summary>
    public static IEnumerable<string> FilesBelow(string directory, string extension)
    {
        var options = new EnumerationOptions { RecurseSubdirectories = true, MaxRecursionDepth = MaxDirectoryDepth };
        var files = Directory.GetFiles(directory, $"*{extension}", options);
        if (files.Length == 0)
            throw new InputException($"{directory}: there are no {extension} files here");
        return files.Order(StringComparer.Ordinal);
    }

    /// <summary>Such a file is appended to, because renaming over /dev/stdout or /dev/null would replace the device.</summary>
    public static bool IsStream(string path) => Path.GetDirectoryName(Path.GetFullPath(path)) is "/dev" or "/dev/fd" or "/proc/self/fd";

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

using Conformance.Stack.Files;

namespace Conformance.Apps.Files;

/// <summary>New content for a file, written beside it and renamed over it, so that a failure leaves the old file whole.</summary>
internal sealed class StagedFile : IDisposable
{
    private const string Prefix = ".conform-partial-";

    private readonly IFileSystem _files;
    private readonly string _target,
        _temporary;
    private bool _committed;

    public StagedFile(IFileSystem files, string path, UnixFileMode mode)
    {
        // Through a link, the file to replace is the one that it points to.
        (_files, _target) = (files, files.RealPath(path));
        (Stream, _temporary) = UniqueFile.Create(files, UnixPath.Parent(_target), Prefix, mode);
    }

    public Stream Stream { get; }

    public static bool IsTemporary(string name) => name.StartsWith(Prefix, StringComparison.Ordinal);

    public void Commit() => CommitAs(_target);

    /// <summary>Gives the content another name than was planned. A link of that name is replaced, and not followed.</summary>
    public void CommitAs(string path)
    {
        Stream.Dispose();
        _files.Move(_temporary, path);
        _committed = true;
    }

    public void Dispose()
    {
        Stream.Dispose();
        if (!_committed)
            UniqueFile.Discard(_files, _temporary);
    }
}

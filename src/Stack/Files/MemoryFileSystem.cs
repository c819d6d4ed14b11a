using System.Text;

namespace Conformance.Stack.Files;

/// <summary>A simulated machine's disk: any name that Unix allows, times from the given clock, and a fixed capacity.</summary>
internal sealed class MemoryFileSystem(TimeProvider clock, long capacity = 256L << 20) : IFileSystem
{
    private const int MaxNameBytes = 255,
        MaxLinks = 40;

    private readonly Node _root = new(clock.GetUtcNow(), (UnixFileMode)0b111_101_101) { Children = new(StringComparer.Ordinal) };
    private long _free = capacity;

    public FileEntry? Find(string path) => Lookup(path)?.Describe(UnixPath.Name(path));

    public IReadOnlyList<FileEntry> List(string directory) =>
        [
            .. ChildrenOf(directory)
                .Select(child => child.Value.Target is null ? child.Value.Describe(child.Key) : Find(UnixPath.Join(directory, child.Key)))
                .OfType<FileEntry>(),
        ];

    public IReadOnlyList<string> Names(string directory) => [.. ChildrenOf(directory).Keys];

    public string? LinkTarget(string path) => Entry(path)?.Target;

    public string RealPath(string path) => Follow(path) ?? throw new FileSystemException(FileError.NotFound);

    public void CreateLink(string path, string target) => Add(path, new Node(Now, (UnixFileMode)0b111_111_111) { Target = target });

    public void SetModified(string path, DateTimeOffset time) => NodeAt(path).Modified = time;

    public Stream OpenRead(string path) => new NodeStream(this, FileAt(path), writable: false);

    public Stream OpenWrite(string path) =>
        FileAt(path) is var file && file.Mode.HasFlag(UnixFileMode.UserWrite)
            ? new NodeStream(this, file, writable: true)
            : throw new FileSystemException(FileError.Denied);

    public Stream CreateFile(string path, UnixFileMode mode) => new NodeStream(this, Add(path, new Node(Now, mode)), writable: true);

    public void CreateDirectory(string path, UnixFileMode mode) =>
        Add(path, new Node(Now, mode) { Children = new(StringComparer.Ordinal) });

    public void DeleteFile(string path)
    {
        var file = Entry(path) is { Target: not null } link ? link : FileAt(path);
        _free += file.Length;
        file.IsDeleted = true;
        Unlink(path);
    }

    public void DeleteDirectory(string path)
    {
        if (path == UnixPath.Root)
            throw new FileSystemException(FileError.Denied);
        if (LinkTarget(path) is not null)
            throw new FileSystemException(FileError.NotDirectory);
        if (ChildrenOf(path).Count > 0)
            throw new FileSystemException(FileError.NotEmpty);
        Unlink(path);
    }

    public void Move(string source, string destination)
    {
        var node = Entry(source) ?? throw new FileSystemException(FileError.NotFound);
        if (node == Entry(destination))
            return;
        if (node.Children is not null && UnixPath.IsWithin(RealPath(UnixPath.Parent(destination)), RealPath(source)))
            throw new FileSystemException(FileError.Denied);
        if (node.Children is null && Entry(destination) is { Children: null })
            DeleteFile(destination);
        Add(destination, node);
        Unlink(source);
    }

    public void SetMode(string path, UnixFileMode mode) => NodeAt(path).Mode = mode;

    private DateTimeOffset Now => clock.GetUtcNow();

    private Node? Lookup(string path) => Follow(path) is { } real ? Walk(real) : null;

    private Node? Walk(string real) =>
        UnixPath.Names(real).Aggregate((Node?)_root, (node, name) => node?.Children?.GetValueOrDefault(name));

    /// <summary>The node of a path's last name, even if that is a link.</summary>
    private Node? Entry(string path) =>
        path == UnixPath.Root ? _root : Lookup(UnixPath.Parent(path))?.Children?.GetValueOrDefault(UnixPath.Name(path));

    /// <summary>Null if the links go round in a circle.</summary>
    private string? Follow(string path)
    {
        var (real, pending, links) = (UnixPath.Root, new Stack<string>(Enumerable.Reverse(UnixPath.Names(path))), 0);
        while (pending.TryPop(out var name))
        {
            var next = UnixPath.Resolve(real, name);
            if (Walk(next)?.Target is not { } target)
            {
                real = next;
                continue;
            }
            if (++links > MaxLinks)
                return null;
            real = target.StartsWith('/') ? UnixPath.Root : real;
            foreach (var part in Enumerable.Reverse(UnixPath.Names(target)))
                pending.Push(part);
        }
        return real;
    }

    private Node NodeAt(string path) => Lookup(path) ?? throw new FileSystemException(FileError.NotFound);

    private Node FileAt(string path) =>
        NodeAt(path) is { Children: null } file ? file : throw new FileSystemException(FileError.IsDirectory);

    private SortedDictionary<string, Node> ChildrenOf(string path) =>
        NodeAt(path).Children ?? throw new FileSystemException(FileError.NotDirectory);

    private Node Add(string path, Node node)
    {
        var name = UnixPath.Name(path);
        if (name.Contains('\0') || Encoding.UTF8.GetByteCount(name) > MaxNameBytes)
            throw new FileSystemException(FileError.BadName);
        return name.Length > 0 && ChildrenOf(UnixPath.Parent(path)).TryAdd(name, node)
            ? node
            : throw new FileSystemException(FileError.Exists);
    }

    private void Unlink(string path) => ChildrenOf(UnixPath.Parent(path)).Remove(UnixPath.Name(path));

    private void Resize(Node file, long length)
    {
        if (length - file.Length > _free)
            throw new FileSystemException(FileError.DiskFull);
        if (!file.IsDeleted)
            _free -= length - file.Length;
        file.Content.SetLength(length);
        file.Modified = Now;
    }

    private sealed class Node(DateTimeOffset modified, UnixFileMode mode)
    {
        /// <summary>Null for a file.</summary>
        public SortedDictionary<string, Node>? Children { get; init; }

        /// <summary>Set for a symbolic link.</summary>
        public string? Target { get; init; }

        public MemoryStream Content { get; } = new();

        public long Length => Content.Length;

        public DateTimeOffset Modified { get; set; } = modified;

        public UnixFileMode Mode { get; set; } = mode;

        public bool IsDeleted { get; set; }

        public FileEntry Describe(string name) => new(name, Children is not null, Length, Modified, Mode);
    }

    private sealed class NodeStream(MemoryFileSystem disk, Node file, bool writable) : Stream
    {
        public override bool CanRead => true;

        public override bool CanSeek => true;

        public override bool CanWrite => writable;

        public override long Length => file.Length;

        public override long Position { get; set; }

        public override int Read(byte[] buffer, int offset, int count)
        {
            if (Position >= Length)
                return 0;
            file.Content.Position = Position;
            count = file.Content.Read(buffer, offset, count);
            Position += count;
            return count;
        }

        public override void Write(byte[] buffer, int offset, int count)
        {
            SetLength(Math.Max(Length, Position + count));
            file.Content.Position = Position;
            file.Content.Write(buffer, offset, count);
            Position += count;
        }

        // The inherited ones would go to the thread pool.
        public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default) =>
            cancellationToken.IsCancellationRequested ? ValueTask.FromCanceled<int>(cancellationToken) : new(Read(buffer.Span));

        public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
        {
            Write(buffer.Span);
            return default;
        }

        public override void SetLength(long value)
        {
            if (!writable)
                throw new NotSupportedException("The file is open for reading.");
            disk.Resize(file, value);
        }

        public override long Seek(long offset, SeekOrigin origin) =>
            Position =
                offset
                + origin switch
                {
                    SeekOrigin.Begin => 0,
                    SeekOrigin.Current => Position,
                    _ => Length,
                };

        public override void Flush() { }
    }
}

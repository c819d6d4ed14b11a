using Conformance.Apps.Files;
using Conformance.Apps.Text;
using Conformance.Stack.Files;
using Conformance.Stack.Sockets;
using Conformance.Stack.Terminals;

namespace Conformance.Apps.Ftp.Interpreter;

/// <summary>
/// Where a download goes. Nothing is touched before the first byte, and a file that has content is replaced only by
/// <see cref="CommitAsync"/>. Of a new file what has come is kept, for reget.
/// </summary>
internal sealed class LocalTarget : AsyncStream
{
    private const int MaxUnique = 99;

    private readonly Session _ftp;
    private Stream? _stream;
    private StagedFile? _staged;
    private ShellPipe? _pipe;
    private UnixFileMode? _mode;

    /// <summary>Fails now if a file is in the way.</summary>
    public LocalTarget(Session ftp, LocalName name, bool mayRename)
    {
        (_ftp, Name) = (ftp, mayRename && name.Kind == LocalKind.File && ftp.Settings[Toggle.UniqueLocal] ? Unique(ftp, name) : name);
        if (Name.Kind != LocalKind.File)
            return;
        if (ftp.Files.Find(Path) is { IsDirectory: true } or { Length: > 0 })
            Named(() => ftp.Files.OpenWrite(Path)).Dispose();
        else
            Named(() => ftp.Files.Find(UnixPath.Parent(Path)) ?? throw new FileSystemException(FileError.NotFound));
    }

    public LocalName Name { get; }

    /// <summary>Where in the file the first byte belongs.</summary>
    public long Offset { get; set; }

    /// <summary>It is text, so on standard output its control characters can be hidden.</summary>
    public bool IsText { get; init; }

    /// <summary>Hears the length of each write.</summary>
    public Action<int>? Moved { get; set; }

    private string Path => _ftp.PathOf(Name.Text);

    public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default) =>
        throw new NotSupportedException();

    public override async ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
    {
        var isHidden = IsText && Name.Kind == LocalKind.Standard && _ftp.Settings[Toggle.QuoteControls];
        _stream ??= Named(Open);
        try
        {
            await _stream.WriteAsync(isHidden ? HideControls(buffer.Span) : buffer, cancellationToken);
        }
        catch (IOException error)
        {
            throw _pipe is null ? new IOException($"local: {Name}: {error.Message}") : new BrokenPipeException();
        }
        Moved?.Invoke(buffer.Length);
    }

    /// <summary>The download is whole.</summary>
    public async Task CommitAsync()
    {
        _stream ??= Named(Open);
        Named(() =>
        {
            _staged?.Commit();
            if (_mode is { } mode)
                _ftp.Files.SetMode(Path, mode);
            if (Offset > 0)
                _stream.SetLength(_stream.Position);
            return true;
        });
        if (await EndAsync() is not 0 and var status)
            throw new IOException($"{Name}: exit status {status}");
    }

    /// <summary>Closes it, and waits for a command to end. Returns that command's status.</summary>
    public async Task<int> EndAsync()
    {
        _staged?.Dispose();
        if (Name.Kind != LocalKind.Standard)
            _stream?.Dispose();
        (var pipe, _pipe, _staged) = (_pipe, null, null);
        return pipe is null ? 0 : await pipe.Exit;
    }

    private static LocalName Unique(Session ftp, LocalName name)
    {
        var free = Enumerable
            .Range(0, MaxUnique + 1)
            .Select(number => number == 0 ? name.Text : $"{name.Text}.{number}")
            .FirstOrDefault(text => ftp.Files.Find(ftp.PathOf(text)) is null)
            ?? throw new CommandException("runique: can't find unique file name.");
        if (free != name.Text)
            ftp.Say($"local: {free}");
        return name with { Text = free };
    }

    private static byte[] HideControls(ReadOnlySpan<byte> bytes) =>
        WireText.Encode(
            string.Concat(WireText.Decode(bytes).Select(letter => char.IsControl(letter) && letter is not ('\n' or '\t') ? '?' : letter))
        );

    private T Named<T>(Func<T> action) => FileSystemExtensions.Naming($"local: {Name}", action);

    private Stream Open()
    {
        if (Name.Kind == LocalKind.Standard)
            return _ftp.Process.Output;
        if (Name.Kind == LocalKind.Command)
            return (_pipe = _ftp.Process.Shell.Open(Name.Text, _ftp.Directory, feeds: true)).Stream;
        if (Offset > 0)
        {
            var partial = _ftp.Files.Write(Path, append: true);
            partial.Position = Offset;
            return partial;
        }
        // Something without content has nothing to lose, and may be a device, which must not be replaced.
        if (_ftp.Files.Find(Path) is not { Length: > 0 } old)
            return _ftp.Files.Write(Path);
        return (_staged = new StagedFile(_ftp.Files, Path, (_mode = old.Mode).Value)).Stream;
    }
}

using Conformance.Apps.Files;
using Conformance.Apps.Programs;
using Conformance.Stack.Files;

namespace Conformance.Apps.Serial.Common;

/// <summary>The files to send, of which one is open at a time.</summary>
internal sealed class Outbox : IDisposable
{
    // Text and pipes are read into memory first, because their size must be announced and their bytes may be asked for again.
    private const int MaxInMemory = 256 << 20;

    private readonly Process _process;
    private readonly Queue<string> _names;
    private Stream _content = Stream.Null;
    private string _path = "";

    /// <exception cref="IOException">A file cannot be read. It is better to learn that before the other side is started.</exception>
    public Outbox(Process process, IReadOnlyList<string> names, TransferLog log)
    {
        _process = process;
        _names = new Queue<string>(names);
        Log = log;
        foreach (var name in names.Where(name => process.Files.Find(process.PathOf(name)) is not { IsDirectory: false, Length: 0 }))
            Open(name).Dispose();
    }

    public TransferLog Log { get; }

    /// <summary>Sends LF as CR LF.</summary>
    public bool AddsReturns { get; init; }

    /// <summary>Offers each name as it was typed, and not only its last part.</summary>
    public bool KeepsPaths { get; init; }

    /// <summary>Deletes each file once the receiver has confirmed it.</summary>
    public bool DeletesSent { get; init; }

    /// <summary>Another name for the first file.</summary>
    public string? FirstName { get; set; }

    public FileOffer Offer { get; private set; } = new("");

    public long Size => Offer.Size ?? 0;

    /// <summary>False if no file is left.</summary>
    public bool OpenNext()
    {
        Dispose();
        if (!_names.TryDequeue(out var name))
            return false;
        _path = _process.PathOf(name);
        _content = Open(name);
        if (AddsReturns || !_content.CanSeek || _content.Length == 0)
            _content = Load(name, _content);
        var entry = _process.Files.Find(_path);
        Offer = new FileOffer(FirstName ?? (KeepsPaths ? name : UnixPath.Name(_path)))
        {
            Size = _content.Length,
            Modified = entry?.Modified,
            Mode = entry?.Mode,
        };
        FirstName = null;
        Log.Begin(Offer);
        return true;
    }

    /// <summary>Fewer than <paramref name="most"/> bytes only at the end of the file.</summary>
    public byte[] Read(long position, int most)
    {
        var bytes = new byte[Math.Clamp(Size - position, 0, most)];
        _content.Position = Math.Min(position, Size);
        if (_content.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false) < bytes.Length)
            throw new TransferException("the file became shorter while it was being sent");
        Log.Advance(position);
        return bytes;
    }

    public uint CrcOfStart(long length) => Crc.OfStart(_content, length);

    /// <summary>The receiver has the whole file.</summary>
    public void Confirm()
    {
        Log.Complete(Size, "sent");
        Dispose();
        if (DeletesSent)
            _process.Files.DeleteFile(_path);
    }

    public void Dispose() => _content.Dispose();

    private Stream Open(string name) => FileSystemExtensions.Naming(name, () => _process.Files.OpenRead(_process.PathOf(name)));

    private MemoryStream Load(string name, Stream file)
    {
        if (file is Stack.Terminals.Tty)
            throw new TransferException($"{name} is a terminal; to send over it, use --device");
        using var source = new BufferedStream(file);
        var copy = new MemoryStream();
        var previous = -1;
        while (source.ReadByte() is >= 0 and var value)
        {
            if (AddsReturns && value == '\n' && previous != '\r')
                copy.WriteByte((byte)'\r');
            copy.WriteByte((byte)value);
            previous = value;
            if (copy.Length > MaxInMemory)
                throw new LimitException($"{name}: text, or what comes from a pipe, may be at most {MaxInMemory >> 20} MiB");
        }

        return copy;
    }
}

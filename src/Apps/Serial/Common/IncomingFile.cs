using Conformance.Apps.Files;
using Conformance.Apps.Programs;
using Conformance.Stack.Files;

namespace Conformance.Apps.Serial.Common;

/// <summary>A file that is being received. It is kept aside, and takes its place only when it is whole.</summary>
internal sealed class IncomingFile : IDisposable
{
    // CP/M ends a text with Ctrl-Z, and XMODEM fills its last block with it.
    private const int EndOfText = 0x1A;

    private readonly IFileSystem _files;
    private readonly string _path;
    private readonly TransferLog _log;
    private readonly StagedFile _staged;
    private readonly UnixFileMode _mode;
    private readonly bool _isDevice;
    private string? _resumedPart;
    private bool _isOver;

    public IncomingFile(Process process, string path, FileOffer offer, TransferLog log)
    {
        _files = process.Files;
        _path = path;
        _log = log;
        Offer = offer;
        var old = _files.Find(path);
        _mode = old?.Mode ?? offer.Mode ?? FileSystemExtensions.FileMode;
        // A device or a pipe looks like an empty file, and must be written to and not replaced. An empty file loses nothing by that.
        _isDevice = old is { Length: 0 };
        var beside = _isDevice ? process.PathOf(".conform") : path;
        _staged = FileSystemExtensions.Naming(offer.Name, () => new StagedFile(_files, beside, _mode));
        log.Begin(offer);
    }

    public FileOffer Offer { get; }

    /// <summary>The bytes that have arrived.</summary>
    public long Length { get; private set; }

    /// <summary>Stores CR LF as LF, and leaves out the Ctrl-Zs at the end.</summary>
    public bool IsText { get; set; }

    public bool Appends { get; init; }

    /// <summary>Where the old file goes when it is replaced.</summary>
    public string? BackupPath { get; init; }

    /// <summary>Where what has arrived goes if the rest does not.</summary>
    public string? PartPath { get; init; }

    public void StartFrom(KeptStart start)
    {
        using var kept = _files.OpenRead(start.Path);
        kept.CopyTo(_staged.Stream);
        Length = _staged.Stream.Position;
        _resumedPart = start.IsTheFileItself ? null : start.Path;
        _log.Begin(Offer, Length);
    }

    public void Write(ReadOnlySpan<byte> bytes)
    {
        _staged.Stream.Write(bytes);
        Length += bytes.Length;
        _log.Advance(Length);
    }

    /// <summary>Forgets all but the first bytes.</summary>
    public void CutTo(long length)
    {
        _staged.Stream.SetLength(length);
        _staged.Stream.Position = length;
        Length = length;
    }

    public void Commit()
    {
        if (_isDevice)
        {
            using var device = _files.OpenWrite(_path);
            CopyTo(device);
        }
        else if (IsText || Appends)
        {
            Rewrite();
        }
        else
        {
            Install(_staged);
        }

        _isOver = true;
        _staged.Dispose();
        if (_resumedPart is not null)
            UniqueFile.Discard(_files, _resumedPart);
        _log.Complete(Length, "received");
    }

    public void Dispose()
    {
        if (!_isOver && PartPath is not null && Length > 0)
            KeepPart(PartPath);
        _isOver = true;
        _staged.Dispose();
    }

    private void Rewrite()
    {
        using var rewritten = new StagedFile(_files, _path, _mode);
        if (Appends)
        {
            using var old = _files.OpenRead(_path);
            old.CopyTo(rewritten.Stream);
        }

        CopyTo(rewritten.Stream);
        Install(rewritten);
    }

    private void Install(StagedFile file)
    {
        if (BackupPath is not null)
            _files.Move(_path, BackupPath);
        file.Commit();
        if (Offer.Modified is { } modified && !Appends)
            _files.SetModified(_path, modified);
    }

    private void CopyTo(Stream destination)
    {
        _staged.Stream.Position = 0;
        if (!IsText)
        {
            _staged.Stream.CopyTo(destination);
            return;
        }

        var source = new BufferedStream(_staged.Stream);
        var text = new BufferedStream(destination);
        // A CR or a Ctrl-Z is written only when what follows has shown that it is part of the text.
        var doubtful = new List<byte>();
        while (source.ReadByte() is >= 0 and var value)
        {
            if (value is '\r' or EndOfText)
            {
                doubtful.Add((byte)value);
                continue;
            }

            if (value == '\n' && doubtful is [.., (byte)'\r'])
                doubtful.RemoveAt(doubtful.Count - 1);
            doubtful.ForEach(text.WriteByte);
            doubtful.Clear();
            text.WriteByte((byte)value);
        }

        text.Write(doubtful.ToArray().AsSpan().TrimEnd((byte)EndOfText));
        text.Flush();
    }

    private void KeepPart(string path)
    {
        try
        {
            _staged.CommitAs(path);
            _log.Say($"the {Length} bytes that arrived are in {UnixPath.Name(path)}");
        }
        catch (FileSystemException error)
        {
            _log.Say($"the {Length} bytes that arrived could not be kept: {error.Message}");
        }
    }
}

using System.Formats.Tar;
using Conformance.Drivers.Serial;
using Conformance.Stack.Files;

namespace Conformance.Apps.Machine;

/// <summary>A disk as the machine has it mounted: perhaps read-only, and with the devices in /dev.</summary>
internal sealed class MachineDisk(IFileSystem disk, TimeProvider clock, bool isReadOnly, SerialPort? serial) : IFileSystem
{
    public const string SerialDevice = "/dev/ttyS0";

    private const string Null = "/dev/null";
    private const string WholeDisk = "/dev/hda";
    private const int MaxImage = 256 << 20;

    private readonly string[] _devices = serial is null ? [Null, WholeDisk] : [Null, WholeDisk, SerialDevice];

    private IFileSystem Writable => isReadOnly ? throw new FileSystemException(FileError.ReadOnly) : disk;

    public FileEntry? Find(string path) =>
        DeviceAt(path) is null
            ? disk.Find(path)
            : new FileEntry(UnixPath.Name(path), false, 0, clock.GetUtcNow(), (UnixFileMode)0b110_110_110);

    public IReadOnlyList<FileEntry> List(string directory) =>
        [.. Names(directory).Select(name => Find(UnixPath.Join(directory, name))).OfType<FileEntry>()];

    public IReadOnlyList<string> Names(string directory) =>
        directory == "/dev"
            ? [.. disk.Names(directory).Union(_devices.Select(UnixPath.Name)).Order(StringComparer.Ordinal)]
            : disk.Names(directory);

    public string? LinkTarget(string path) => _devices.Contains(path) ? null : disk.LinkTarget(path);

    public string RealPath(string path) => disk.RealPath(path);

    public Stream OpenRead(string path) =>
        DeviceAt(path) switch
        {
            Null => Stream.Null,
            WholeDisk => Image(),
            SerialDevice => serial!.Open(),
            _ => disk.OpenRead(path),
        };

    public Stream OpenWrite(string path) =>
        DeviceAt(path) switch
        {
            Null => Stream.Null,
            WholeDisk => throw new FileSystemException(FileError.Denied),
            SerialDevice => serial!.Open(),
            _ => Writable.OpenWrite(path),
        };

    public Stream CreateFile(string path, UnixFileMode mode) => Writable.CreateFile(NoDevice(path), mode);

    public void CreateDirectory(string path, UnixFileMode mode) => Writable.CreateDirectory(NoDevice(path), mode);

    public void CreateLink(string path, string target) => Writable.CreateLink(NoDevice(path), target);

    public void DeleteFile(string path) => Writable.DeleteFile(NoDevice(path));

    public void DeleteDirectory(string path) => Writable.DeleteDirectory(path);

    public void Move(string source, string destination) => Writable.Move(NoDevice(source), NoDevice(destination));

    public void SetMode(string path, UnixFileMode mode) => Writable.SetMode(path, mode);

    public void SetModified(string path, DateTimeOffset time) => Writable.SetModified(path, time);

    private string NoDevice(string path) => _devices.Contains(path) ? throw new FileSystemException(FileError.Denied) : path;

    private string? DeviceAt(string path)
    {
        try
        {
            // A disk that is somebody's directory may have no /dev.
            var real = _devices.Contains(path) ? path : disk.RealPath(path);
            return _devices.Contains(real) ? real : null;
        }
        catch (FileSystemException)
        {
            return null;
        }
    }

    /// <summary>The disk has no blocks, so its image is a tar archive of its files.</summary>
    private MemoryStream Image()
    {
        var image = new MemoryStream();
        using (var archive = new TarWriter(image, leaveOpen: true))
        {
            var pending = new Queue<string>([UnixPath.Root]);
            while (pending.TryDequeue(out var directory))
            {
                foreach (var entry in disk.List(directory).Where(entry => disk.LinkTarget(UnixPath.Join(directory, entry.Name)) is null))
                {
                    var path = UnixPath.Join(directory, entry.Name);
                    using var content =
                        entry.IsDirectory ? null
                        : image.Length + entry.Length <= MaxImage ? disk.OpenRead(path)
                        : throw new FileSystemException(FileError.DiskFull);
                    var member = new GnuTarEntry(content is null ? TarEntryType.Directory : TarEntryType.RegularFile, path[1..])
                    {
                        Mode = entry.Mode,
                        ModificationTime = entry.Modified > DateTimeOffset.UnixEpoch ? entry.Modified : DateTimeOffset.UnixEpoch,
                    };
                    if (content is null)
                        pending.Enqueue(path);
                    else
                        member.DataStream = content;
                    archive.WriteEntry(member);
                }
            }
        }
        image.Position = 0;
        return image;
    }
}

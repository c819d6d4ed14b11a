using System.Globalization;
using Conformance.Apps.Programs;
using Conformance.Apps.Text;

namespace Conformance.Apps.Serial.Common;

/// <summary>Tells the user how a transfer goes, on standard error.</summary>
internal sealed class TransferLog(string program, Process process)
{
    private static readonly TimeSpan RedrawTime = TimeSpan.FromSeconds(0.25);

    private readonly List<string> _held = [];
    private FileOffer? _file;
    private long _firstPosition;
    private long _startedAt;
    private long _drawnAt;
    private int _drawnLength;

    /// <summary>Whether to speak of more than failures.</summary>
    public bool IsTalkative { get; init; }

    /// <summary>Standard error is known not to be the line. If it may be, all is held back until <see cref="Flush"/>.</summary>
    public bool IsLive { get; init; }

    public bool HoldsMessages => _held.Count > 0;

    /// <summary>A file was left out that the user wanted moved.</summary>
    public bool HasFailed { get; private set; }

    /// <summary>The file that is under way, if any.</summary>
    public string? CurrentName => _file?.Name;

    private TimeProvider Clock => process.Host.Clock;

    public void Begin(FileOffer file, long position = 0)
    {
        _file = file;
        _firstPosition = position;
        _startedAt = Clock.GetTimestamp();
        _drawnAt = _startedAt;
    }

    public void Advance(long position)
    {
        if (!IsLive || _file is null || Clock.GetElapsedTime(_drawnAt) < RedrawTime)
            return;
        _drawnAt = Clock.GetTimestamp();
        var total = _file.Size > 0 ? $" of {_file.Size} bytes ({Math.Min(100, 100 * position / _file.Size.Value)}%)" : " bytes";
        var line = WireText.Printable($"{program}: {_file.Name}: {position}{total}, {Rate(position)}");
        process.PrintAside($"\r{line.PadRight(_drawnLength)}");
        _drawnLength = line.Length;
    }

    public void Complete(long length, string verb)
    {
        var resumed = _firstPosition > 0 ? $", resumed at {_firstPosition}" : "";
        if (IsTalkative)
            Say($"{_file?.Name}: {length} bytes {verb}{resumed}, {Rate(length)}");
        _file = null;
    }

    /// <summary>Notes a file that was not moved. That is no failure if the user's flags asked for it.</summary>
    public void Skip(string name, string reason, bool isWanted)
    {
        HasFailed |= !isWanted;
        if (IsTalkative || !isWanted)
            Say($"{name}: skipped, because {reason}");
        _file = null;
    }

    public void Say(string message)
    {
        _held.Add($"{program}: {message}");
        if (IsLive)
            Flush();
    }

    public void Flush()
    {
        if (_drawnLength > 0)
            process.PrintAside($"\r{new string(' ', _drawnLength)}\r");
        _drawnLength = 0;
        _held.ForEach(process.Complain);
        _held.Clear();
    }

    private string Rate(long position)
    {
        var seconds = Math.Max(0.001, Clock.GetElapsedTime(_startedAt).TotalSeconds);
        return string.Create(CultureInfo.InvariantCulture, $"{Math.Max(0, position - _firstPosition) / seconds:0} bytes/s");
    }
}

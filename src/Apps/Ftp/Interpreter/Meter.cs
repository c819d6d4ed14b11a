using System.Globalization;
using Conformance.Stack.Terminals;

namespace Conformance.Apps.Ftp.Interpreter;

/// <summary>What the user sees of one transfer: hash marks, the progress bar, the trace and the statistics.</summary>
internal sealed class Meter : IDisposable
{
    private const int MaxBar = 60;
    private static readonly TimeSpan Redraw = TimeSpan.FromSeconds(0.25);

    private readonly Session _ftp;
    private readonly string _direction;
    private readonly long _start;
    private readonly bool _hasBar,
        _hasMarks;
    private TimeSpan _drawnAt;
    private long _bytes,
        _marks;
    private bool _isMidLine;

    /// <summary><paramref name="direction"/> is "sent" or "received".</summary>
    public Meter(Session ftp, LocalName local, string direction)
    {
        (_ftp, _direction, _start) = (ftp, direction, ftp.Process.Host.Clock.GetTimestamp());
        (_hasBar, _hasMarks) = (HasBar(ftp, local), ftp.Settings[Toggle.Hash] && (local.Kind != LocalKind.Standard || direction == "sent"));
        ftp.Process.Signals.OnStatus = () => ftp.Process.Complain(Statistics);
    }

    /// <summary>The bytes that are expected, if that is known. It is only a hint.</summary>
    public long? Total { get; set; }

    private TimeSpan Elapsed => _ftp.Process.Host.Clock.GetElapsedTime(_start);

    private double KilobytesPerSecond => _bytes / 1000.0 / Math.Max(Elapsed.TotalSeconds, 0.001);

    private string Statistics =>
        string.Create(
            CultureInfo.InvariantCulture,
            $"{_bytes} bytes {_direction} in {Elapsed.TotalSeconds:0.000} secs ({KilobytesPerSecond:0.000} kB/s)"
        );

    public static bool HasBar(Session ftp, LocalName local) =>
        ftp.Settings[Toggle.Progress] && !ftp.Settings[Toggle.Hash] && local.Kind == LocalKind.File;

    public void Add(int count)
    {
        _bytes += count;
        if (count > 0 && _ftp.Settings.ShowsBlocks)
        {
            EndLine();
            _ftp.Say($"trace: {count} bytes {_direction}");
        }
        if (_hasMarks)
            Mark(_bytes / _ftp.Settings.HashSize);
        if (_hasBar && Elapsed - _drawnAt >= Redraw)
            Draw(Total);
    }

    /// <summary>The data has ended, and a reply comes next.</summary>
    public void Stop()
    {
        if (_hasMarks)
            Mark((_bytes + _ftp.Settings.HashSize - 1) / _ftp.Settings.HashSize);
        if (_hasBar)
            Draw(Total ?? _bytes);
        EndLine();
    }

    public void Report() => _ftp.Report(Statistics);

    public void Dispose()
    {
        EndLine();
        _ftp.Process.Signals.OnStatus = null;
    }

    private void Mark(long marks)
    {
        if (marks > _marks)
            Print(new string('#', (int)(marks - _marks)));
        _marks = Math.Max(marks, _marks);
    }

    private void Draw(long? total)
    {
        _drawnAt = Elapsed;
        var figures = string.Create(CultureInfo.InvariantCulture, $" {_bytes / 1024,8} KB {KilobytesPerSecond,9:0.0} kB/s");
        if (total is null)
        {
            Print($"\r{figures}");
            return;
        }
        var done = total == 0 ? 1 : Math.Min(1, (double)_bytes / total.Value);
        var left = TimeSpan.FromSeconds(done == 0 ? 0 : Math.Min(Elapsed.TotalSeconds * (1 - done) / done, TimeSpan.SecondsPerDay - 1));
        figures += string.Create(CultureInfo.InvariantCulture, $" {left:hh\\:mm\\:ss} ETA");
        var width = Math.Clamp(
            ((_ftp.Process.Output as Tty)?.Columns ?? Tty.DefaultColumns) - figures.Length - "100% || ".Length,
            0,
            MaxBar
        );
        Print($"\r{(int)(done * 100),3}% |{new string('*', (int)(done * width)).PadRight(width)}|{figures}");
    }

    private void Print(string text)
    {
        _ftp.Process.Print(text);
        _isMidLine = true;
    }

    private void EndLine()
    {
        if (_isMidLine)
            _ftp.Process.Print("\n");
        _isMidLine = false;
    }
}

using Conformance.Harness.Core.Judging;
using Conformance.Harness.Core.Text;

namespace Conformance.Harness.Reports;

/// <summary>The files that a run's verdicts go to, each with the function that writes its text.</summary>
internal sealed class ReportFiles
{
    private readonly List<(string Path, Func<RunReport, string> Render)> _files = [];

    public IEnumerable<string> Paths => _files.Select(file => file.Path);

    /// <summary>Does nothing if the path is null.</summary>
    public ReportFiles Add(string? path, Func<RunReport, string> render)
    {
        if (path is not null)
            _files.Add((path, render));
        return this;
    }

    /// <summary>Fails now, and not after a long run.</summary>
    public void RequireWritable()
    {
        foreach (var (path, _) in _files)
            TextFile.RequireWritable(path);
    }

    public void Write(RunReport report)
    {
        foreach (var (path, render) in _files)
            TextFile.Write(path, render(report));
    }
}

using System.CommandLine;
using Conformance.Harness.Core.Judging;
using Conformance.Harness.Reports;
using Conformance.Harness.Text;
using Conformance.Site;

namespace Conformance.Cli;

/// <summary>The options that say what counts as a finding and where the verdicts go.</summary>
internal sealed class ReportOptions
{
    private readonly Option<bool> _strict = Flags.Switch("--strict", "Let warnings fail the run too.");
    private readonly Option<string?> _baseline = Flags.Text(
        "--baseline",
        "FILE",
        "Waive the findings listed in this file, so that only new ones fail."
    );
    private readonly Option<bool> _update = Flags.Switch("--update-baseline", "Write this run's findings to the --baseline file.");
    private readonly Option<string?> _json = Flags.Text("--json", "FILE", "Write a JSON report.");
    private readonly Option<string?> _junit = Flags.Text("--junit", "FILE", "Write a JUnit XML report.");
    private readonly Option<string?> _html = Flags.Text("--html", "FILE", "Write an HTML report.");
    private readonly Option<string?> _markdown = Flags.Text("--markdown", "FILE", "Write a summary for a CI job's page or a bug report.");

    public Option[] All => [_strict, _baseline, _update, _json, _junit, _html, _markdown];

    /// <summary>A baseline was applied when the run was made.</summary>
    public Option[] ForSavedRuns => [_strict, _json, _junit, _html, _markdown];

    public bool IsStrict(ParseResult parsed) => parsed.GetValue(_strict);

    public ReportFiles FilesFor(ParseResult parsed) =>
        new ReportFiles()
            .Add(parsed.GetValue(_json), JsonReport.Render)
            .Add(parsed.GetValue(_junit), JUnitReport.Render)
            .Add(parsed.GetValue(_html), HtmlReport.Render)
            .Add(parsed.GetValue(_markdown), MarkdownReport.Render);

    public string? JsonPath(ParseResult parsed) => parsed.GetValue(_json);

    public string? BaselinePath(ParseResult parsed) => parsed.GetValue(_baseline);

    /// <summary>Null if none was asked for.</summary>
    public BaselineFile? BaselineFor(ParseResult parsed, bool coversWholeSuite)
    {
        var update = parsed.GetValue(_update);
        if (parsed.GetValue(_baseline) is { } path)
            return new BaselineFile(path, update) { CoversWholeSuite = coversWholeSuite };
        return update ? throw new InputException("--update-baseline needs --baseline FILE") : null;
    }
}

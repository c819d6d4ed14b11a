using System.CommandLine;
using Conformance.Harness.Reports;
using Conformance.Harness.Running;
using Conformance.Harness.Text;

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

    public Option[] All => [_strict, _baseline, _update, _json, _junit, _html];

    /// <summary>A baseline was applied when the run was made.</summary>
    public Option[] ForSavedRuns => [_strict, _json, _junit, _html];

    public bool IsStrict(ParseResult parsed) => parsed.GetValue(_strict);

    public ReportFiles FilesFor(ParseResult parsed) => new(parsed.GetValue(_json), parsed.GetValue(_junit), parsed.GetValue(_html));

    public Check CheckFor(ParseResult parsed, Func<Result, string> rerun) =>
        parsed.GetValue(_update) && parsed.GetValue(_baseline) is null
            ? throw new InputException("--update-baseline needs --baseline FILE")
            : new Check
            {
                Strict = IsStrict(parsed),
                BaselineFile = parsed.GetValue(_baseline),
                UpdateBaseline = parsed.GetValue(_update),
                Files = FilesFor(parsed),
                Rerun = rerun,
            };
}

using System.CommandLine;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Processes;
using Conformance.Harness.Reports;
using Conformance.Harness.Text;

namespace Conformance.Cli;

/// <summary>The options that start a target, bring it back when it dies, and go on with a run that has stopped.</summary>
internal sealed class RecoveryOptions
{
    private readonly Option<string?> _start = Flags.Text(
        "--start",
        "COMMAND",
        "Run the target with this shell command, and again whenever it dies."
    );
    private readonly Option<string?> _restart = Flags.Text(
        "--restart",
        "COMMAND",
        "When the target dies, run this command to its end and wait for the target."
    );
    private readonly Option<string?> _resume = Flags.Text(
        "--resume",
        "REPORT",
        "Run only what this JSON report has no verdict for, and write one whole report."
    );

    public Option[] All => [.. Controls, _resume];

    public Option[] Controls => [_start, _restart];

    public bool StartsTarget(ParseResult parsed) => parsed.GetValue(_start) is not null;

    /// <summary>The report that is resumed, if one is.</summary>
    public string? ResumedPath(ParseResult parsed) => parsed.GetValue(_resume);

    public Resumption? ResumptionFor(ParseResult parsed, IReadOnlyList<Scenario> selected) =>
        ResumedPath(parsed) is { } path ? new Resumption(SavedReport.Load(path), selected) : null;

    /// <summary>Null if neither command is given.</summary>
    public CommandControl? ControlFor(ParseResult parsed, bool isRevivable, SecretMask mask)
    {
        var given = Commands(parsed).ToList();
        if (given.Count == 0)
            return null;
        if (!isRevivable)
            throw new InputException($"{given[0].Name} needs the URL of an FTP server or a TCP stack");
        if (given.Find(option => string.IsNullOrWhiteSpace(parsed.GetValue(option))) is { } empty)
            throw new InputException($"{empty.Name} needs a command");
        return new CommandControl(parsed.GetValue(_start), parsed.GetValue(_restart), mask.Hide);
    }

    /// <summary>The commands that were given, for a rerun. Their shell takes the password from the same variable as we do.</summary>
    public string Repeated(ParseResult parsed, SecretMask mask)
    {
        var variable = $"${{{ServerOptions.PasswordVariable}}}";
        string Hide(string command) => mask.Hide(command).Replace(SecretMask.Stars, variable, StringComparison.Ordinal);
        return string.Concat(Commands(parsed).Select(option => $" {option.Name} {Flags.Quote(Hide(parsed.GetValue(option)!))}"));
    }

    private IEnumerable<Option<string?>> Commands(ParseResult parsed) =>
        ((Option<string?>[])[_start, _restart]).Where(option => parsed.GetValue(option) is not null);
}

using System.CommandLine;
using Conformance.Apps.Text;
using Conformance.Harness.Core.Scheduling;
using Conformance.Harness.FtpClients;
using Conformance.Harness.FtpClients.Launching;
using Conformance.Harness.Reports;
using Conformance.Harness.Text;

namespace Conformance.Cli;

/// <summary>conform check-client</summary>
internal sealed class CheckClientCommand : Command
{
    // Most of a scenario's time goes on waiting, so more run at once than there are cores.
    private const int JobsPerCore = 3;

    private readonly Terminal _terminal;
    private readonly SelectionOptions _selection = new();
    private readonly ReportOptions _reports = new();
    private readonly Option<string?> _preset = Flags.Text(
        "--preset",
        "NAME",
        $"Use the commands for {string.Join(", ", ClientCommands.Presets.Keys)}. The next options replace single ones."
    );

    private readonly Option<string?> _get = Template(
        "--get",
        "Downloads {url} to {file}. Or use {host}, {port}, {user}, {password}, {path}."
    );
    private readonly Option<string?> _put = Template("--put", "Uploads {file} as {url}.");
    private readonly Option<string?> _listing = new("--list")
    {
        HelpName = "COMMAND",
        Description = "Prints the listing of the directory {url}. With no command, lists the scenarios and runs nothing.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly Option<string?> _resume = Template("--resume-get", "Goes on with a download of {url} whose start is in {file}.");
    private readonly Option<string?> _getAll = Template("--get-all", "Downloads the files of the directory {url} to where it runs.");
    private readonly Option<string?> _tlsGet = Template("--tls-get", "Like --get, but insists on explicit TLS. It should trust {cacert}.");
    private readonly Option<string?> _tlsPut = Template("--tls-put", "Like --put, but insists on explicit TLS.");
    private readonly Option<TimeSpan?> _timeout = Flags.Seconds(
        "--timeout",
        $"How long the client may do nothing. [default: {ClientTarget.DefaultTimeout.TotalSeconds}]",
        0.1
    );

    private readonly Option<int?> _jobs = Flags.Number("--jobs", $"Scenarios at once. [default: {JobsPerCore} for each core]", 1, 256);
    private readonly Option<string?> _cucumber = Flags.Text("--cucumber", "FILE", "Write Cucumber Messages, as NDJSON.");
    private readonly Option<bool> _verbose = Flags.Verbose();

    public CheckClientCommand(Terminal terminal)
        : base("check-client", "Run the features against an FTP client, which is given as a command.")
    {
        _terminal = terminal;
        foreach (var option in (Option[])[.. Commands, _selection.Features, .. _selection.Filters, _timeout, _jobs])
            Add(option);
        foreach (var option in (Option[])[.. _reports.All, _cucumber, _verbose])
            Add(option);
        SetAction(RunAsync);
    }

    private Option[] Commands => [_preset, _get, _put, _listing, _resume, _getAll, _tlsGet, _tlsPut];

    private static Option<string?> Template(string name, string description) => Flags.Text(name, "COMMAND", description);

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var selection = _selection.Narrow(ClientTarget.Selection, parsed);
        var scenarios = _selection.Scenarios(selection, parsed);
        if (parsed.GetResult(_listing) is { Implicit: false, Tokens: [] })
        {
            foreach (var scenario in scenarios)
                await _terminal.Output.WriteLineAsync(SelectionOptions.Listed(scenario));
            return 0;
        }

        var commands = CommandsFor(parsed);
        var client = new CommandClient(WireText.Printable(parsed.GetValue(_preset) ?? commands.Get), commands);
        var target = new ClientTarget(ClientTarget.Loopback, client, parsed.GetValue(_timeout) ?? ClientTarget.DefaultTimeout);
        var runner = new Runner(target, scenarios)
        {
            Jobs = parsed.GetValue(_jobs) ?? JobsPerCore * Environment.ProcessorCount,
            Baseline = _reports.BaselineFor(parsed, selection.IsWhole),
        };
        var command = $"conform check-client{Flags.Repeated(parsed, [.. Commands, _selection.Features, _timeout])}";
        var next = new NextSteps(command) { BaselinePath = _reports.BaselinePath(parsed), CanResume = false };
        var display = new RunDisplay(_terminal, runner, _reports.FilesFor(parsed).Add(parsed.GetValue(_cucumber), CucumberReport.Render))
        {
            IsVerbose = parsed.GetValue(_verbose),
            Complete = run => run with
            {
                Strict = _reports.IsStrict(parsed),
                Shard = selection.Shard,
                Rerun = verdict => $"{command} --only {verdict.Id}",
            },
            Advise = next.After,
        };
        return (await display.ShowAsync(cancellation)).ExitStatus;
    }

    private ClientCommands CommandsFor(ParseResult parsed)
    {
        var names = string.Join(", ", ClientCommands.Presets.Keys);
        var preset = parsed.GetValue(_preset) is { } name
            ? ClientCommands.Presets.GetValueOrDefault(name) ?? throw new InputException($"--preset knows {names}, but not \"{name}\"")
            : null;
        var get = parsed.GetValue(_get) ?? preset?.Get
            ?? throw new InputException($"give --get COMMAND, such as 'curl -sS -o {{file}} {{url}}', or --preset and one of {names}");
        return new ClientCommands(get)
        {
            Put = parsed.GetValue(_put) ?? preset?.Put,
            List = parsed.GetValue(_listing) ?? preset?.List,
            ResumeGet = parsed.GetValue(_resume) ?? preset?.ResumeGet,
            GetAll = parsed.GetValue(_getAll) ?? preset?.GetAll,
            TlsGet = parsed.GetValue(_tlsGet) ?? preset?.TlsGet,
            TlsPut = parsed.GetValue(_tlsPut) ?? preset?.TlsPut,
        };
    }
}

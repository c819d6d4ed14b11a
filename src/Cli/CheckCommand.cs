using System.CommandLine;
using System.Globalization;
using Conformance.Harness.Probes;
using Conformance.Harness.Reports;
using Conformance.Harness.Running;
using Conformance.Harness.Text;

namespace Conformance.Cli;

/// <summary>conform check</summary>
internal sealed class CheckCommand : Command
{
    private const int DefaultSeed = 1;

    private readonly Terminal _terminal;
    private readonly ServerOptions _server;
    private readonly ReportOptions _reports = new();

    private readonly Argument<string?> _url = new("URL")
    {
        Description = "ftp://user:password@host:port/dir, or ftpes:// or ftps:// for explicit or implicit TLS. Without it, our own system is checked.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly Option<string[]> _features = new("--features") { HelpName = "PATH", Description = "Run these feature files or directories instead of the built-in ones." };
    private readonly Option<string?> _tags = Flags.Text("--tags", "EXPR", "Run what matches, such as \"@must and not @rfc4217\". @slow scenarios run only if named.");
    private readonly Option<string[]> _only = new("--only") { HelpName = "ID", Description = "Run this scenario, or all whose ids continue it." };
    private readonly Option<string?> _profile = Flags.Text("--profile", "elks", "Judge only what the ELKS and TLVC manuals promise.");
    private readonly Option<bool> _list = Flags.Switch("--list", "List the scenarios and run nothing.");
    private readonly Option<int?> _seed = Flags.Number("--seed", $"The seed of the simulation. [default: {DefaultSeed}]", 0, int.MaxValue);
    private readonly Option<int?> _jobs = Flags.Number("--jobs", "Scenarios at once. [default: 1 for a server, else one for each core]", 1, 256);
    private readonly Option<(int, int)?> _shard = Flags.Parsed<(int, int)>("--shard", "I/N", "Run part I of N, counted from 1.", "I/N with I from 1 to N", ParseShard);

    public CheckCommand(Terminal terminal)
        : base("check", "Run the features against our own system or against a server.")
    {
        (_terminal, _server) = (terminal, new ServerOptions(terminal));
        Add(_url);
        foreach (var option in (Option[])[_features, _tags, _only, _profile, _list, _seed, _jobs, _shard, .. _server.All, .. _reports.All])
            Add(option);
        SetAction(RunAsync);
    }

    private static (int, int)? ParseShard(string text) =>
        text.Split('/') is [var part, var whole] && int.TryParse(part, CultureInfo.InvariantCulture, out var index)
        && int.TryParse(whole, CultureInfo.InvariantCulture, out var count) && index >= 1 && index <= count ? (index, count) : null;

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var url = parsed.GetValue(_url);
        if (url is ['-', ..])
            throw new InputException($"unknown option {url.Split('=')[0]}. See --help.");
        var isElks = parsed.GetValue(_profile) switch
        {
            null => false,
            "elks" => true,
            var other => throw new InputException($"--profile takes elks, not \"{other}\""),
        };
        var site = url is null ? null : _server.SiteFor(url, parsed) with { IsElks = isElks };
        var selection = new Selection
        {
            Tags = parsed.GetValue(_tags) is { } tags ? new TagExpression(tags) : null,
            Only = [.. (parsed.GetValue(_only) ?? []).SelectMany(ids => ids.Split(',', StringSplitOptions.TrimEntries))],
            Shard = parsed.GetValue(_shard) ?? (1, 1),
            ElksProfile = isElks,
            IsRemote = site is not null,
        };
        var paths = parsed.GetValue(_features) ?? [];
        var scenarios = selection.Apply(paths.Length > 0 ? Suite.Load(paths) : Suite.BuiltIn);
        if (parsed.GetValue(_list))
        {
            foreach (var scenario in scenarios)
                await _terminal.Output.WriteLineAsync(Listed(scenario));
            return 0;
        }

        var seed = parsed.GetValue(_seed) ?? DefaultSeed;
        var jobs = parsed.GetValue(_jobs) ?? (site is null ? Environment.ProcessorCount : 1);
        var command = (site is null ? "conform check" : ServerOptions.CommandFor("check", url!, site)) + Flags.Repeated(parsed, [_features, _profile, _seed, .. _server.All]);
        var check = _reports.CheckFor(parsed, result => $"{command} --only {result.Id}") with { Seed = seed, Jobs = jobs, IsWholeSuite = selection.IsWhole && site?.ReadOnly != true };
        using var server = site is null ? null : new FtpTarget(site) { IsParallel = jobs > 1 };
        var report = await check.RunAsync(server ?? (ITarget)new InProcessTarget(seed), scenarios, new ConsoleReport(_terminal.Output, _terminal.IsInteractive), cancellation);
        return report.ExitStatus;
    }

    private static string Listed(Scenario scenario) =>
        WireText.Printable($"{scenario.Id,-44} {scenario.Requirement.Level.Word(),-7} {scenario.Requirement.Source,-17} {scenario.Name}");
}

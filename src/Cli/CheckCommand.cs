using System.CommandLine;
using System.Globalization;
using System.Security.Cryptography;
using Conformance.Apps.Text;
using Conformance.Drivers.Links;
using Conformance.Harness.Packets;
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
    private readonly LinkOptions _link = new();
    private readonly Option<string?> _pcap = Flags.Text(
        "--pcap",
        "DIR",
        "Save each scenario's frames for Wireshark, in process or over --link."
    );

    private readonly Argument<string?> _url = new("URL")
    {
        Description =
            "ftp://user:password@host:port/dir, or ftpes:// or ftps:// for explicit or implicit TLS, or tcp://host:port with --link. Without it, our own system is checked.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly Option<string[]> _features = Flags.Features();
    private readonly Option<string?> _cucumber = Flags.Text("--cucumber", "FILE", "Write Cucumber Messages, as NDJSON.");
    private readonly Option<string?> _tags = Flags.Text(
        "--tags",
        "EXPR",
        "Run what matches, such as \"@must and not @rfc4217\". @slow scenarios run only if named."
    );
    private readonly Option<string[]> _only = new("--only")
    {
        HelpName = "ID",
        Description = "Run this scenario, or all whose ids continue it.",
    };
    private readonly Option<string?> _profile = Flags.Text("--profile", "elks", "Judge only what the ELKS and TLVC manuals promise.");
    private readonly Option<bool> _list = Flags.Switch("--list", "List the scenarios and run nothing.");
    private readonly Option<int?> _seed = Flags.Number(
        "--seed",
        $"The seed of the simulation. [default: {DefaultSeed}; by chance over --link]",
        0,
        int.MaxValue
    );
    private readonly Option<int?> _jobs = Flags.Number(
        "--jobs",
        "Scenarios at once. [default: 1 for a server, else one for each core]",
        1,
        256
    );
    private readonly Option<(int, int)?> _shard = Flags.Parsed<(int, int)>(
        "--shard",
        "I/N",
        "Run part I of N, counted from 1.",
        "I/N with I from 1 to N",
        ParseShard
    );

    public CheckCommand(Terminal terminal)
        : base("check", "Run the features against our own system, an FTP server or a TCP stack.")
    {
        (_terminal, _server) = (terminal, new ServerOptions(terminal));
        Add(_url);
        foreach (
            var option in (Option[])
                [
                    _features,
                    _tags,
                    _only,
                    _profile,
                    _list,
                    _seed,
                    _jobs,
                    _shard,
                    .. _server.All,
                    .. _link.All,
                    _pcap,
                    .. _reports.All,
                    _cucumber,
                ]
        )
        {
            Add(option);
        }

        SetAction(RunAsync);
    }

    private static (int, int)? ParseShard(string text) =>
        text.Split('/') is [var part, var whole]
        && int.TryParse(part, CultureInfo.InvariantCulture, out var index)
        && int.TryParse(whole, CultureInfo.InvariantCulture, out var count)
        && index >= 1
        && index <= count
            ? (index, count)
            : null;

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
        var isTcp = LinkOptions.IsTcpUrl(url);
        var site = url is null || isTcp ? null : _server.SiteFor(url, parsed) with { IsElks = isElks };
        var selection = new Selection
        {
            Tags = parsed.GetValue(_tags) is { } tags ? new TagExpression(tags) : null,
            Only = [.. (parsed.GetValue(_only) ?? []).SelectMany(ids => ids.Split(',', StringSplitOptions.TrimEntries))],
            Shard = parsed.GetValue(_shard) ?? (1, 1),
            ElksProfile = isElks,
            IsRemote = url is not null,
            IsTcp = isTcp,
        };
        var paths = parsed.GetValue(_features) ?? [];
        var scenarios = selection.Apply(paths.Length > 0 ? Suite.Load(paths) : Suite.BuiltIn);
        if (parsed.GetValue(_list))
        {
            foreach (var scenario in scenarios)
                await _terminal.Output.WriteLineAsync(Listed(scenario));
            return 0;
        }

        var isLinked = _link.IsWanted(parsed, url);
        // Over a real link, the same ports and sequence numbers again would meet what is left of the last run.
        var seed = parsed.GetValue(_seed) ?? (isLinked ? RandomNumberGenerator.GetInt32(int.MaxValue) : DefaultSeed);
        var jobs = parsed.GetValue(_jobs) ?? (url is null ? Environment.ProcessorCount : 1);
        if (isLinked && jobs > 1)
            throw new InputException("--link runs one scenario at a time, so --jobs must be 1");
        var captures =
            parsed.GetValue(_pcap) is not { } directory ? null
            : url is null || isLinked ? new Captures(directory)
            : throw new InputException(
                "--pcap needs --link here: without it the frames are the operating system's, which tcpdump can save"
            );

        var command =
            (
                site is not null ? ServerOptions.CommandFor("check", url!, site)
                : isTcp ? $"conform check {Flags.Quote(url!)}"
                : "conform check"
            ) + Flags.Repeated(parsed, [_features, _profile, _seed, .. _server.All, .. _link.All]);
        var check = _reports.CheckFor(parsed, result => $"{command} --only {result.Id}") with
        {
            Seed = seed,
            Jobs = jobs,
            Shard = selection.Shard,
            Files = _reports.FilesFor(parsed) with { Cucumber = parsed.GetValue(_cucumber) },
            IsWholeSuite = selection.IsWhole && site?.ReadOnly != true,
        };
        using var bridge = isLinked ? _link.Open(parsed, seed) : null;
        using var server = site is null
            ? null
            : new FtpTarget(bridge is null ? site : Reroute(site, bridge, parsed)) { IsParallel = jobs > 1 };
        var target = bridge is null
            ? server ?? (ITarget)new InProcessTarget(seed) { Captures = captures }
            : new BridgedTarget(
                bridge,
                server ?? (ITarget)new TcpTarget(_server.Adjust(_link.TcpSiteFor(url!, bridge, parsed), parsed), url!)
            )
            {
                Captures = captures,
            };
        var report = await check.RunAsync(target, scenarios, new ConsoleReport(_terminal.Output, _terminal.IsInteractive), cancellation);
        return report.ExitStatus;
    }

    private FtpSite Reroute(FtpSite site, Bridge bridge, ParseResult parsed) =>
        _link.Reroute(bridge.Link.Faults.Loss > 0 ? _server.AllowForLoss(site, parsed) : site, bridge, parsed);

    private static string Listed(Scenario scenario) =>
        WireText.Printable(
            $"{scenario.Id,-44} {scenario.Requirement.Level.Word(),-7} {scenario.Requirement.Source,-17} {scenario.Name}"
        );
}

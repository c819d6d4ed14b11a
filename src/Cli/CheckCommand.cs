using System.CommandLine;
using System.Security.Cryptography;
using Conformance.Drivers.Links;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Judging;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Core.Scheduling;
using Conformance.Harness.Ftp;
using Conformance.Harness.Ftp.Probe;
using Conformance.Harness.Ftp.World;
using Conformance.Harness.Links;
using Conformance.Harness.Machine;
using Conformance.Harness.Reports;
using Conformance.Harness.Running;
using Conformance.Harness.Tcp.Probe;
using Conformance.Harness.Text;

namespace Conformance.Cli;

/// <summary>conform check</summary>
internal sealed class CheckCommand : Command
{
    private const int DefaultSeed = 1;

    private readonly Terminal _terminal;
    private readonly ServerOptions _server;
    private readonly StackOptions _stack;
    private readonly SelectionOptions _selection = new();
    private readonly ReportOptions _reports = new();
    private readonly LinkOptions _link = new();
    private readonly RecoveryOptions _recovery = new();
    private readonly Option<bool> _verbose = Flags.Verbose();
    private readonly Option<int?> _repeat = Flags.Number("--repeat", "Run the scenarios this many times over, one at a time.", 1, 100_000);
    private readonly Option<string?> _pcap = Flags.Text(
        "--pcap",
        "DIR",
        "Save each scenario's frames for Wireshark, in process or over --link."
    );

    private readonly Argument<string?> _url = new("URL")
    {
        Description =
            "ftp://user:password@host:port/dir, or ftpes:// or ftps:// for explicit or implicit TLS, or tcp://host:port with --link. "
            + "Without it, our own system is checked.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly Option<string[]> _steps = UserSteps.Option();
    private readonly Option<string?> _cucumber = Flags.Text("--cucumber", "FILE", "Write Cucumber Messages, as NDJSON.");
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
        "Scenarios at once. [default: for a server, the next starts while one waits; else one for each core]",
        1,
        256
    );

    public CheckCommand(Terminal terminal)
        : base("check", "Run the features against our own system, an FTP server or a TCP stack.")
    {
        _terminal = terminal;
        _server = new ServerOptions(terminal);
        _stack = new StackOptions(_server, _link);
        Add(_url);
        Option[] selecting = [_selection.Features, _steps, .. _selection.Filters, _profile, _list, _repeat];
        Option[] running = [_seed, _jobs, .. _server.All, .. _recovery.All, .. _link.All, _stack.Service, _pcap];
        foreach (var option in (Option[])[.. selecting, .. running, .. _reports.All, _cucumber, _verbose])
            Add(option);
        SetAction(RunAsync);
    }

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
        var userSteps = new UserSteps(parsed.GetValue(_steps));
        var userProtocol = userSteps.ProtocolOf(url);
        var isTcp = userProtocol is null && LinkOptions.IsTcpUrl(url);
        var site = url is null || isTcp || userProtocol is not null ? null : _server.SiteFor(url, parsed) with { IsElks = isElks };
        var protocol = userProtocol ?? (isTcp ? TcpSite.Protocol : FtpWorld.Protocol);
        var all = new Selection
        {
            Protocols = url is null ? InProcessTarget.Selection.Protocols : [protocol],
            IsRemote = url is not null,
            FittingTag = site is null ? null : "@ftp-server",
            Profile = isElks ? new TagExpression("@elks or @tlvc") : null,
        };
        if (userProtocol is not null && !_selection.NamesFeatures(parsed))
            throw new InputException($"there are no built-in features for {userProtocol}; name yours with --features");
        var selection = _selection.Narrow(all, parsed);
        var scenarios = _selection.Scenarios(selection, parsed);
        if (parsed.GetValue(_list))
        {
            foreach (var scenario in scenarios)
                await _terminal.Output.WriteLineAsync(SelectionOptions.Listed(scenario));
            return 0;
        }

        var subject = userProtocol is null
            ? new Subject(url, site, _stack.AddressFor(url, parsed), null)
            : new Subject(url, site, _stack.AddressFor(null, parsed), userSteps);
        return await JudgeAsync(parsed, subject, selection, scenarios, cancellation);
    }

    private async Task<int> JudgeAsync(
        ParseResult parsed,
        Subject subject,
        Selection selection,
        IReadOnlyList<Scenario> scenarios,
        CancellationToken cancellation
    )
    {
        var (url, site, stack, userSteps) = subject;
        var isLinked = _link.IsWanted(parsed, url);
        if (isLinked && userSteps is not null)
            throw new InputException("--link reaches only FTP servers and TCP stacks");
        // Over a real link, the same ports and sequence numbers again would meet what is left of the last run.
        var seed = parsed.GetValue(_seed) ?? (isLinked ? RandomNumberGenerator.GetInt32(int.MaxValue) : DefaultSeed);
        var rounds = parsed.GetValue(_repeat) ?? 1;
        var jobs = parsed.GetValue(_jobs) ?? (url is null && rounds == 1 ? Environment.ProcessorCount : 1);
        if ((isLinked || rounds > 1) && jobs > 1)
            throw new InputException($"{(isLinked ? "--link" : "--repeat")} runs on one thread, so --jobs must be 1 or left out");
        var leavesJobsToUs = parsed.GetValue(_jobs) is null && parsed.GetValue(_repeat) is null;
        var overlaps = leavesJobsToUs && (stack is not null || (!isLinked && site?.Pause == TimeSpan.Zero)) && scenarios.Count > 1;
        var captures = CapturesFor(parsed, hasOwnFrames: url is null || isLinked);
        var mask = site is null ? stack?.Mask ?? new SecretMask(null) : new FtpServerState(site).NewMask();
        var control = _recovery.ControlFor(parsed, isRevivable: site is not null || stack is not null, mask);
        var resumption = _recovery.ResumptionFor(parsed, scenarios);
        var baseline = _reports.BaselineFor(parsed, coversWholeSuite: selection.IsWhole && site?.ReadOnly != true && resumption is null);
        if (resumption is not null && baseline is { IsToBeUpdated: true })
            throw new InputException("--update-baseline needs a run from the start, so it cannot go with --resume");

        using var bridge = isLinked ? _link.Open(parsed, seed, isThereYet: !_recovery.StartsTarget(parsed)) : null;
        using var server = site is null
            ? null
            : new FtpTarget(Reroute(site, bridge, parsed) with { HasEnded = () => control?.Ending is not null })
            {
                IsParallel = jobs > 1,
                WantsOverlap = overlaps,
                EarlierLeftover = resumption?.Leftover,
            };
        var remote = stack is null ? (IRevivableTarget?)server : _stack.TargetFor(stack, bridge!, control, parsed);
        ITarget target = bridge is null ? remote! : new BridgedTarget(bridge, remote!) { Captures = captures };
        if (remote is null)
            target = userSteps?.TargetFor(url!, _server.Timeout(parsed)) ?? new InProcessTarget(seed) { Captures = captures };
        var runner = new Runner(target, resumption?.Remaining ?? scenarios)
        {
            Seed = seed,
            Jobs = jobs,
            Overlaps = overlaps,
            Rounds = rounds,
            Baseline = baseline,
            Control = control,
            ReportedRules = [.. resumption?.ReportedRules ?? []],
        };
        var command =
            (stack?.CommandFor("check") ?? CommandFor(url, site, parsed))
            + Flags.Repeated(parsed, [_selection.Features, _steps, _profile, _seed, .. _server.Repeatable, .. _link.All, _stack.Service])
            + _recovery.Repeated(parsed, mask);
        return (await DisplayFor(parsed, runner, command, selection, resumption).ShowAsync(cancellation)).ExitStatus;
    }

    private RunDisplay DisplayFor(ParseResult parsed, Runner runner, string command, Selection selection, Resumption? resumption)
    {
        // Unless another file is named, the whole report takes the place of the one that is resumed.
        var ownJson = _reports.JsonPath(parsed);
        var resumed = ownJson is null ? _recovery.ResumedPath(parsed) : null;
        var files = _reports.FilesFor(parsed).Add(resumed, JsonReport.Render).Add(parsed.GetValue(_cucumber), CucumberReport.Render);
        var next = new NextSteps(command + Flags.Repeated(parsed, _selection.Filters))
        {
            JsonPath = ownJson ?? resumed,
            BaselinePath = _reports.BaselinePath(parsed),
            CouldRestart = runner.Control is not null,
        };
        RunReport Complete(RunReport run)
        {
            run = run with { Strict = _reports.IsStrict(parsed), Shard = selection.Shard, Rerun = verdict => RerunOf(verdict, command) };
            return resumption?.Join(run) ?? run;
        }

        return new RunDisplay(_terminal, runner, files)
        {
            IsVerbose = parsed.GetValue(_verbose),
            Complete = Complete,
            Checkpoint = ownJson ?? resumed,
            Advise = next.After,
        };
    }

    private static string RerunOf(Verdict verdict, string command)
    {
        if (verdict.Observation.Reproduction is { } history)
            return $"{command} --only {string.Join(',', history.Ids)} --repeat {history.Times}";
        return verdict.Id == Outages.RuleId ? command : $"{command} --only {verdict.Id}";
    }

    private Captures? CapturesFor(ParseResult parsed, bool hasOwnFrames)
    {
        if (parsed.GetValue(_pcap) is not { } directory)
            return null;
        return hasOwnFrames
            ? new Captures(directory)
            : throw new InputException(
                "--pcap needs --link here: without it the frames are the operating system's, which tcpdump can save"
            );
    }

    /// <summary>The start of a command that reaches the same target, without any password.</summary>
    private string CommandFor(string? url, FtpSite? site, ParseResult parsed)
    {
        if (url is null)
            return "conform check";
        return site is null ? $"conform check {Flags.Quote(Flags.WithoutPasswords(url))}" : _server.CommandFor("check", url, site, parsed);
    }

    private FtpSite Reroute(FtpSite site, Bridge? bridge, ParseResult parsed) =>
        bridge is null ? site : _link.Reroute(bridge.Link.Faults.Loss > 0 ? _server.AllowForLoss(site, parsed) : site, bridge, parsed);

    /// <summary>What the URL stands for. At most one of the last three is set, and none for our own system.</summary>
    private sealed record Subject(string? Url, FtpSite? Site, StackAddress? Stack, UserSteps? UserProtocol);
}

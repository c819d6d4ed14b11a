using System.CommandLine;
using Conformance.Fuzzing.Targets;
using Conformance.Harness.Links;
using Conformance.Harness.Text;

namespace Conformance.Cli;

/// <summary>conform fuzz</summary>
internal sealed class FuzzCommand : Command
{
    private readonly Terminal _terminal;
    private readonly ServerOptions _server;
    private readonly StackOptions _stack;
    private readonly LinkOptions _link = new();
    private readonly RecoveryOptions _recovery = new();
    private readonly Argument<string?> _target = new("TARGET|URL")
    {
        Description = "One of our parsers, \"all\" of them, or an FTP server or a TCP stack as for check.",
        Arity = ArgumentArity.ZeroOrOne,
    };
    private readonly Option<bool> _list = Flags.Switch("--list", "List the targets."),
        _afl = Flags.Switch("--afl", "Be guided by coverage, with AFL++."),
        _remote = Flags.Switch("--allow-remote", "Walk a server that is not on loopback. It must be yours to test.");
    private readonly Option<int?> _seed = Flags.Number(
            "--seed",
            "The same seed gives the same inputs. [default: a new one]",
            0,
            int.MaxValue
        ),
        _jobs = Flags.Number("--jobs", "With --afl: its instances. [default: one for each core]", 1, 256);
    private readonly Option<TimeSpan?> _time = Flags.Seconds("--time", "How long to run, for each target. [default: 20]", 0.1);
    private readonly Option<string?> _output = Flags.Output("DIR", "Where findings are saved. [default: findings]"),
        _replay = Flags.Text("--replay", "FILE", "Run a saved finding again, or a directory of them.");

    public FuzzCommand(Terminal terminal)
        : base("fuzz", "Fuzz one of our parsers, walk an FTP server against a model, or send a TCP stack random segments.")
    {
        _terminal = terminal;
        _server = new ServerOptions(terminal);
        _stack = new StackOptions(_server, _link);
        Add(_target);
        foreach (var option in (Option[])[_list, _seed, _time, _output, _replay, _afl, _jobs, _remote, .. _server.All, .. ForStacks])
            Add(option);
        SetAction(RunAsync);
    }

    private Option[] ForStacks => [.. _link.All, _stack.Service, .. _recovery.Controls];

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var name = parsed.GetValue(_target);
        if (parsed.GetValue(_list))
        {
            foreach (var target in FuzzTarget.All)
                _terminal.Output.WriteLine($"{target.Name,-15} {target.Summary}");
            return 0;
        }
        var isServer = name?.Contains("://", StringComparison.Ordinal) == true;
        if (!LinkOptions.IsTcpUrl(name) && ForStacks.FirstOrDefault(option => parsed.GetResult(option) is { Implicit: false }) is { } extra)
            throw new InputException($"{extra.Name} is for fuzzing a tcp:// target");
        if (LinkOptions.IsTcpUrl(name) && (parsed.GetValue(_afl) || parsed.GetValue(_replay) is not null))
            throw new InputException("--afl and --replay are for our parsers; \"conform check URL --features FILE\" runs a finding again");
        if (isServer && (parsed.GetValue(_afl) || parsed.GetValue(_replay) is not null))
            throw new InputException("--afl and --replay are for our parsers; \"conform replay URL FILE\" runs a server's finding again");
        var parsers = new ParserFuzzing(_terminal);
        if (parsed.GetValue(_replay) is { } saved)
            return parsers.Replay(saved, name);
        var run = new FuzzRun(
            parsed.GetValue(_seed) ?? Random.Shared.Next(),
            parsed.GetValue(_time) ?? TimeSpan.FromSeconds(20),
            parsed.GetValue(_output) ?? "findings"
        );
        if (_stack.AddressFor(name, parsed) is { } address && _link.IsWanted(parsed, name))
            return await FuzzStackAsync(address, run, parsed, cancellation);
        if (isServer)
        {
            var site = _server.SiteFor(name!, parsed);
            var replay = _server.CommandFor("replay", name!, site, parsed);
            return await new ServerFuzzing(_terminal, run).RunAsync(replay, site, parsed.GetValue(_remote), cancellation);
        }

        var jobs = parsed.GetValue(_afl) ? parsed.GetValue(_jobs) ?? Environment.ProcessorCount : (int?)null;
        return await parsers.RunAsync(name, run, jobs, cancellation);
    }

    private async Task<int> FuzzStackAsync(StackAddress address, FuzzRun run, ParseResult parsed, CancellationToken cancellation)
    {
        var control = _recovery.ControlFor(parsed, isRevivable: true, address.Mask);
        // The seed decides the scripts. The same ports and sequence numbers again would meet what is left of the last run.
        using var bridge = _link.Open(parsed, Random.Shared.Next(), isThereYet: !_recovery.StartsTarget(parsed));
        var target = new BridgedTarget(bridge, _stack.TargetFor(address, bridge, control, parsed));
        var check = address.CommandFor("check")
            + Flags.Repeated(parsed, [.. _server.Repeatable, .. _link.All, _stack.Service])
            + _recovery.Repeated(parsed, address.Mask);
        return await new StackFuzzing(_terminal, run, check).RunAsync(target, control, cancellation);
    }
}

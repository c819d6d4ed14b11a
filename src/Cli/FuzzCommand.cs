using System.CommandLine;
using Conformance.Fuzzing.Targets;
using Conformance.Harness.Text;

namespace Conformance.Cli;

/// <summary>conform fuzz</summary>
internal sealed class FuzzCommand : Command
{
    private readonly Terminal _terminal;
    private readonly ServerOptions _server;
    private readonly Argument<string?> _target = new("TARGET|URL")
    {
        Description = "One of our parsers, \"all\" of them, or an FTP server as for check.",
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
        : base("fuzz", "Fuzz one of our parsers, or walk an FTP server against a model.")
    {
        (_terminal, _server) = (terminal, new ServerOptions(terminal));
        Add(_target);
        foreach (var option in (Option[])[_list, _seed, _time, _output, _replay, _afl, _jobs, _remote, .. _server.All])
            Add(option);
        SetAction(RunAsync);
    }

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
        if (isServer)
        {
            var site = _server.SiteFor(name!, parsed);
            var replay = _server.CommandFor("replay", name!, site, parsed);
            return await new ServerFuzzing(_terminal, run).RunAsync(replay, site, parsed.GetValue(_remote), cancellation);
        }

        var jobs = parsed.GetValue(_afl) ? parsed.GetValue(_jobs) ?? Environment.ProcessorCount : (int?)null;
        return await parsers.RunAsync(name, run, jobs, cancellation);
    }
}

using System.CommandLine;
using System.Text.RegularExpressions;
using Conformance.Apps.Text;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Scheduling;
using Conformance.Harness.Core.Text;
using Conformance.Harness.Ftp;
using Conformance.Harness.Ftp.Steps;
using Conformance.Harness.Ftp.Transcripts;
using Conformance.Harness.Text;

namespace Conformance.Cli;

/// <summary>conform replay</summary>
internal sealed partial class ReplayCommand : Command
{
    private readonly Terminal _terminal;
    private readonly ServerOptions _server;
    private readonly ReportOptions _reports = new();
    private readonly Option<bool> _verbose = Flags.Verbose();
    private readonly Argument<string> _url = new("URL") { Description = "The server, as for check." };

    private readonly Argument<string[]> _files = new("FILE")
    {
        Description = "Transcripts, directories of them, or names of starters. Without any, all the starters run.",
        Arity = ArgumentArity.ZeroOrMore,
    };

    private readonly Option<bool> _exact = Flags.Switch("--exact", "Compare the texts of replies and the lines of listings too.");
    private readonly Option<bool> _update = Flags.Switch("--update", "Accept the server's behaviour, and write it into the transcripts.");
    private readonly Option<bool> _inPlace = Flags.Switch(
        "--in-place",
        "Use no scratch directory: act on the server's own files, and undo nothing."
    );

    public ReplayCommand(Terminal terminal)
        : base("replay", "Validate a server against transcripts.")
    {
        _terminal = terminal;
        _server = new ServerOptions(terminal);
        Add(_url);
        Add(_files);
        foreach (var option in (Option[])[_exact, _update, _inPlace, .. _server.All, .. _reports.All, _verbose])
            Add(option);
        SetAction(RunAsync);
    }

    private static IEnumerable<string> FilesAt(string path) =>
        path switch
        {
            ['-', _, ..] => throw new InputException($"unknown option {path.Split('=')[0]}. See --help."),
            _ when Directory.Exists(path) => TextFile.FilesBelow(path, Transcript.Extension),
            _ => [path],
        };

    /// <summary>A scenario for each, named after its file, or after its path where two files have one name.</summary>
    private static List<Scenario> ScenariosFor(List<Transcript> transcripts)
    {
        static string Stem(Transcript transcript) => Path.GetFileNameWithoutExtension(transcript.Name);
        return transcripts.ConvertAll(transcript =>
        {
            var isStemUnique = transcripts.Count(other => Stem(other) == Stem(transcript)) == 1;
            var name = isStemUnique ? Stem(transcript) : transcript.Name;
            return TranscriptSteps.ScenarioFor(transcript, $"transcript.{NotInId().Replace(name, "-").Trim('-')}");
        });
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var url = parsed.GetRequiredValue(_url);
        var site = _server.SiteFor(url, parsed) with { InPlace = parsed.GetValue(_inPlace) };
        var paths = parsed.GetValue(_files) is [_, ..] given
            ? given.SelectMany(FilesAt).Distinct().ToList()
            : [.. Transcript.Starters.Keys];
        var transcripts = paths.ConvertAll(path =>
            parsed.GetValue(_files) is [_, ..] ? Transcript.Load(path) : TranscriptParser.Parse((path, Transcript.Starters[path]))
        );
        if (parsed.GetValue(_update) && (parsed.GetValue(_files) is not [_, ..] || paths.Exists(path => !File.Exists(path))))
            throw new InputException("--update needs transcripts that are files; \"conform starters -o DIR\" writes the starters out");

        var updates = new Dictionary<string, string>();
        var options = new ReplayOptions
        {
            Exact = parsed.GetValue(_exact),
            Update = parsed.GetValue(_update) ? (transcript, text) => updates[transcript.Name] = text : null,
        };
        var command = _server.CommandFor("replay", url, site, parsed) + Flags.Repeated(parsed, [_exact, _inPlace, .. _server.Repeatable]);
        using var server = new FtpTarget(site) { Replay = options, Diagnoses = false };
        var runner = new Runner(server, ScenariosFor(transcripts)) { Baseline = _reports.BaselineFor(parsed, coversWholeSuite: false) };
        var report = await new RunDisplay(_terminal, runner, _reports.FilesFor(parsed))
        {
            // There are few transcripts, and each is one that the user has named.
            ListsAll = true,
            IsVerbose = parsed.GetValue(_verbose),
            Complete = run =>
                run with { Strict = _reports.IsStrict(parsed), Rerun = verdict => $"{command} {Flags.Quote(verdict.Scenario.File)}" },
        }.ShowAsync(cancellation);
        foreach (var (file, text) in updates)
        {
            TextFile.Rewrite(file, text);
            await _terminal.Output.WriteLineAsync($"Updated {WireText.Printable(file)}.");
        }

        return report.ExitStatus;
    }

    [GeneratedRegex(@"[^\w.-]+")]
    private static partial Regex NotInId();
}

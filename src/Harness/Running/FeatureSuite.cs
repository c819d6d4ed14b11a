using System.Reflection;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Judging;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Core.Scheduling;
using Conformance.Harness.Ftp;
using Conformance.Harness.Ftp.Probe;
using Conformance.Harness.Reports;
using Conformance.Harness.Steps;
using Conformance.Harness.Text;

namespace Conformance.Harness.Running;

/// <summary>Features to judge an FTP server with, or a target of your own, from your own tests.</summary>
public sealed class FeatureSuite
{
    private readonly IReadOnlyList<Scenario> _scenarios;

    private FeatureSuite(IReadOnlyList<Scenario> scenarios) => _scenarios = scenarios;

    /// <summary>The features that <c>conform check</c> runs.</summary>
    public static FeatureSuite BuiltIn => new(FeatureLoader.BuiltIn);

    /// <summary>The ids of the scenarios that can judge an FTP server, without those tagged <c>@slow</c>.</summary>
    public IReadOnlyList<string> Ids => [.. FtpTarget.Selection.Apply(_scenarios).Select(scenario => scenario.Id)];

    /// <summary>Reads a feature file, or all below a directory.</summary>
    /// <param name="path">The file or the directory.</param>
    /// <param name="steps">
    /// Assemblies with Reqnroll <c>[Binding]</c> classes, whose steps join the built-in ones for the rest of the process. Load them
    /// before any check runs. Such a class can take a <see cref="ServerSession"/> in its constructor.
    /// </param>
    /// <exception cref="InputException">A syntax error, a duplicate id or an undefined step, with its file and line.</exception>
    public static FeatureSuite Load(string path, params Assembly[] steps)
    {
        Array.ForEach(steps, StepRegistry.Add);
        return new FeatureSuite(FeatureLoader.Load([path]));
    }

    /// <summary>Runs scenarios against a server, one at a time, in a scratch directory that is removed afterwards.</summary>
    /// <param name="url">As for <c>conform check</c>, with the password in it.</param>
    /// <param name="only">One id, or the start of several up to a dot. Null for all of <see cref="Ids"/>.</param>
    /// <param name="cancellation">Stops the run after cleaning up.</param>
    /// <exception cref="InputException">The URL or the id is wrong, or the server cannot be reached or logged in to.</exception>
    public async Task<IReadOnlyList<Verdict>> CheckAsync(string url, string? only = null, CancellationToken cancellation = default)
    {
        var report = await RunAsync(url, new RunOptions { Only = only is null ? [] : [only] }, cancellation);
        return report.Verdicts;
    }

    /// <summary>Like <see cref="CheckAsync"/>, but with a timeout, tags, a baseline and report files.</summary>
    /// <exception cref="InputException">The URL or an option is wrong, or the server cannot be reached or logged in to.</exception>
    public async Task<RunReport> RunAsync(string url, RunOptions options, CancellationToken cancellation)
    {
        if (options.Timeout <= TimeSpan.Zero)
            throw new InputException("the timeout must be longer than zero");
        var site = FtpSite.OnSockets(FtpUrl.Parse(url)) with { Timeout = options.Timeout, ReadOnly = options.ReadOnly };
        using var target = new FtpTarget(site);
        return await RunAsync(target, options, cancellation);
    }

    /// <summary>Runs, one at a time, the scenarios whose steps all belong to the target's protocol.</summary>
    /// <exception cref="InputException">An option is wrong, or no scenario is left to run.</exception>
    public async Task<RunReport> RunAsync(ITarget target, RunOptions options, CancellationToken cancellation)
    {
        if (options is { UpdateBaseline: true, BaselineFile: null })
            throw new InputException($"{nameof(options.UpdateBaseline)} needs {nameof(options.BaselineFile)}");
        var selection = new Selection
        {
            Protocols = [ProtocolAttribute.Of(target.GetType())],
            IsRemote = true,
            Only = options.Only,
            Tags = options.Tags is null ? null : new TagExpression(options.Tags),
        };
        var files = new ReportFiles()
            .Add(options.JsonFile, JsonReport.Render)
            .Add(options.JUnitFile, JUnitReport.Render)
            .Add(options.MarkdownFile, MarkdownReport.Render)
            .Add(options.CucumberFile, CucumberReport.Render);
        files.RequireWritable();
        var baseline = options.BaselineFile is { } path
            ? new BaselineFile(path, options.UpdateBaseline) { CoversWholeSuite = selection.IsWhole && !options.ReadOnly }
            : null;

        var report = await new Runner(target, selection.Apply(_scenarios)) { Baseline = baseline }.RunAsync(cancellation);
        cancellation.ThrowIfCancellationRequested();
        // The run was started from code, so there is no command line that repeats it.
        report = report with { Strict = options.Strict, Rerun = _ => "" };
        files.Write(report);
        return report with { Verdicts = [.. report.Verdicts.Select(verdict => verdict.WithDetails(Details.InFull(report, verdict)))] };
    }
}

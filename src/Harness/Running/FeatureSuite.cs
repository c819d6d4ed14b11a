using System.Reflection;
using Conformance.Harness.Probes;
using Conformance.Harness.Reports;
using Conformance.Harness.Text;

namespace Conformance.Harness.Running;

/// <summary>Features to judge an FTP server with, from your own tests.</summary>
public sealed class FeatureSuite
{
    private readonly IReadOnlyList<Scenario> _scenarios;

    private FeatureSuite(IReadOnlyList<Scenario> scenarios) => _scenarios = scenarios;

    /// <summary>The features that <c>conform check</c> runs.</summary>
    public static FeatureSuite BuiltIn => new(Suite.BuiltIn);

    /// <summary>The ids of the scenarios that can judge an FTP server, without those tagged <c>@slow</c>.</summary>
    public IReadOnlyList<string> Ids =>
        [
            .. new Selection { IsRemote = true }
                .Apply(_scenarios)
                .Select(scenario => scenario.Id),
        ];

    /// <summary>Reads a feature file, or all below a directory.</summary>
    /// <param name="path">The file or the directory.</param>
    /// <param name="steps">
    /// Assemblies with Reqnroll <c>[Binding]</c> classes, whose steps join the built-in ones for the rest of the process. Load them
    /// before any check runs. Such a class can take a <see cref="Steps.ServerSession"/> in its constructor.
    /// </param>
    /// <exception cref="InputException">A syntax error, a duplicate id or an undefined step, with its file and line.</exception>
    public static FeatureSuite Load(string path, params Assembly[] steps)
    {
        Array.ForEach(steps, StepRuntime.AddSteps);
        return new FeatureSuite(Suite.Load([path]));
    }

    /// <summary>Runs scenarios against a server, one at a time, in a scratch directory that is removed afterwards.</summary>
    /// <param name="url">As for <c>conform check</c>, with the password in it.</param>
    /// <param name="only">One id, or the start of several up to a dot. Null for all of <see cref="Ids"/>.</param>
    /// <param name="cancellation">Stops the run after cleaning up.</param>
    /// <exception cref="InputException">The URL or the id is wrong, or the server cannot be reached or logged in to.</exception>
    public async Task<IReadOnlyList<Verdict>> CheckAsync(string url, string? only = null, CancellationToken cancellation = default)
    {
        var site = FtpSite.OnSockets(FtpUrl.Parse(url));
        using var target = new FtpTarget(site);
        var report = await new CheckRun(
            target,
            new Selection { IsRemote = true, Only = only is null ? [] : [only] }.Apply(_scenarios)
        ).RunAsync(cancellation);
        cancellation.ThrowIfCancellationRequested();
        // A user's own steps are in no command line.
        report = report with { Rerun = _ => "" };
        return [.. report.Results.Select(result => new Verdict(result.Id, result.Status, result.Message, Details.InFull(report, result)))];
    }
}

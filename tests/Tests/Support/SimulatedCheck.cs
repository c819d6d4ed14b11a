using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Judging;
using Conformance.Harness.Core.Scheduling;
using Conformance.Harness.Ftp;
using Conformance.Harness.Ftp.Transcripts;
using Conformance.Harness.Machine.World;
using Conformance.Harness.Running;
using Conformance.Stack.Files;
using Conformance.Stack.Simulation;
using Conformance.Stack.Tcp;

namespace Conformance.Tests.Support;

/// <summary>
/// A whole "conform check URL" inside one simulation, against a server that the test has altered. It runs the code that
/// judges real servers, and timeouts cost nothing.
/// </summary>
internal sealed class SimulatedCheck
{
    private static readonly string[] OwnFiles = ["/a", "/a.txt", "/sub/a"];

    private readonly MemoryFileSystem _disk;

    public SimulatedCheck(TcpSettings? serverTcp = null, long disk = 256 << 20)
    {
        Testbed = new Testbed(new Simulator(7), serverTcp);
        Testbed.Site = Testbed.Site with { Timeout = TimeSpan.FromSeconds(10), MaxFileSize = 200_000, ImplicitTlsPort = null };
        Testbed.Options = Testbed.Options with { Certificate = null };
        Testbed.Host = Testbed.Host with { Files = _disk = new MemoryFileSystem(Testbed.Simulator.Clock, disk) };

        // The owner's files have the names that scenarios like to use.
        _disk.CreateDirectory("/sub", (UnixFileMode)0b111_101_101);
        foreach (var path in OwnFiles)
        {
            using var file = _disk.CreateFile(path, (UnixFileMode)0b110_100_100);
            file.Write("precious"u8);
        }
    }

    public Testbed Testbed { get; }

    public Selection Selection { get; set; } = FtpTarget.Selection;

    public ReplayOptions Replay { get; init; } = new();

    /// <inheritdoc cref="FtpTarget.Diagnoses"/>
    public bool Diagnoses { get; init; } = true;

    public ITargetControl? Control { get; init; }

    public BaselineFile? Baseline { get; init; }

    /// <inheritdoc cref="Runner.Overlaps"/>
    public bool Overlaps { get; set; }

    public SimulatedCheck With(params Action<Testbed>[] changes)
    {
        foreach (var change in changes)
            change(Testbed);
        return this;
    }

    public RunReport Run(IReadOnlyList<Scenario>? suite = null)
    {
        var scenarios = Selection.Apply(suite ?? FeatureLoader.BuiltIn);
        using var target = new FtpTarget(Testbed.Site) { Replay = Replay, Diagnoses = Diagnoses, WantsOverlap = Overlaps };
        return Testbed.Simulator.Run(() =>
        {
            Testbed.Start();
            var runner = new Runner(target, scenarios) { Control = Control, Overlaps = Overlaps, Baseline = Baseline };
            return runner.RunAsync(CancellationToken.None);
        });
    }

    public void AssertDiskAsFound()
    {
        IEnumerable<string> Files(string directory) =>
            _disk
                .List(directory)
                .SelectMany(entry =>
                {
                    var path = UnixPath.Join(directory, entry.Name);
                    return entry.IsDirectory
                        ? Files(path).DefaultIfEmpty(path)
                        : [$"{path} {new StreamReader(_disk.OpenRead(path)).ReadToEnd()}"];
                });
        Assert.That(Files("/"), Is.EquivalentTo(OwnFiles.Select(path => $"{path} precious")));
    }

    public static IEnumerable<string> Lines(RunReport report, params Status[] statuses) =>
        report
            .Verdicts.Where(verdict => statuses.Contains(verdict.Status))
            .Select(verdict => $"{verdict.Status.Word()} {verdict.Id}: {verdict.Message}");
}

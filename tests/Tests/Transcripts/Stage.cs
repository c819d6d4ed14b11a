using System.Net;
using Conformance.Harness.Core.Scheduling;
using Conformance.Harness.Ftp;
using Conformance.Harness.Ftp.Probe;
using Conformance.Harness.Ftp.Steps;
using Conformance.Harness.Ftp.Transcripts;
using Conformance.Harness.Machine.World;
using Conformance.Harness.Running;

namespace Conformance.Tests.Transcripts;

/// <summary>Transcripts against our ftpd, whole or altered, inside a simulation.</summary>
internal static class Stage
{
    /// <summary>The lines follow the header, so the first of them is line 2.</summary>
    public static Transcript Parse(string lines) => TranscriptParser.Parse(("t", $"conform-transcript 1\n{lines}"));

    public static Verdict Replay(Transcript transcript, ReplayOptions? options = null, params Action<Testbed>[] changes)
    {
        var check = new SimulatedCheck { Replay = options ?? new(), Diagnoses = false }.With(changes);
        var verdict = check.Run([TranscriptSteps.ScenarioFor(transcript, "t")]).Verdicts.Single();
        if (!check.Testbed.Site.InPlace)
            check.AssertDiskAsFound();
        return verdict;
    }

    public static void AssertPasses(Verdict verdict) =>
        Assert.That(verdict.Status, Is.EqualTo(Status.Pass), $"{verdict.Message}\n{string.Join('\n', verdict.Observation.Conversation)}");

    /// <summary>The transcript that the recorder makes while <paramref name="transcript"/> is replayed through it.</summary>
    public static string Rerecord(Transcript transcript)
    {
        var testbed = new Testbed(new Conformance.Stack.Simulation.Simulator(1));
        testbed.Options = testbed.Options with { Certificate = null };
        var (network, address) = testbed.Site.Stranger!.Value;
        var listener = network.Listen(new IPEndPoint(address, 21));
        var proxied = testbed.Site with { Url = testbed.Site.Url with { Host = $"{address}" }, InPlace = true, Stranger = null };
        return testbed.Simulator.Run(async () =>
        {
            testbed.Start();
            Seed(testbed, transcript);
            var sessions = new List<IReadOnlyList<RecordedTurn>>();
            _ = RecordAllAsync(testbed.Site with { Network = network }, listener, sessions);
            using var target = new FtpTarget(proxied) { Diagnoses = false };
            AssertPasses(
                (
                    await new Runner(target, [TranscriptSteps.ScenarioFor(transcript, "t")]).RunAsync(CancellationToken.None)
                ).Verdicts.Single()
            );
            // The first session is the harness's survey of the server.
            return TranscriptWriter.Write("Recorded against our ftpd.", sessions[1]);
        });
    }

    private static void Seed(Testbed testbed, Transcript transcript)
    {
        foreach (var needed in new FileModel(transcript, new Dictionary<string, string>()).Prerequisites)
        {
            if (needed.IsDirectory)
            {
                testbed.Host.Files.CreateDirectory(needed.Path, (UnixFileMode)0b111_101_101);
                continue;
            }

            using var file = testbed.Host.Files.CreateFile(needed.Path, (UnixFileMode)0b110_100_100);
            file.Write(needed.Content);
        }
    }

    private static async Task RecordAllAsync(
        FtpSite site,
        Conformance.Stack.Sockets.IListener listener,
        List<IReadOnlyList<RecordedTurn>> sessions
    )
    {
        while (true)
        {
            using var recorder = new Recorder(site, _ => { });
            sessions.Add(await recorder.RecordAsync(listener, CancellationToken.None));
        }
    }
}

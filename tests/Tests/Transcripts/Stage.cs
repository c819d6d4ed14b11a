using System.Net;
using Conformance.Harness.Probes;
using Conformance.Harness.Running;
using Conformance.Harness.Steps;
using Conformance.Harness.Transcripts;

namespace Conformance.Tests.Transcripts;

/// <summary>Transcripts against our ftpd, whole or altered, inside a simulation.</summary>
internal static class Stage
{
    /// <summary>The lines follow the header, so the first of them is line 2.</summary>
    public static Transcript Parse(string lines) => TranscriptParser.Parse(("t", $"conform-transcript 1\n{lines}"));

    public static Result Replay(Transcript transcript, ReplayOptions? options = null, params Action<Testbed>[] changes)
    {
        var check = new SimulatedCheck { Replay = options ?? new() }.With(changes);
        var result = check.Run([TranscriptSteps.ScenarioFor(transcript, "t")]).Results.Single();
        if (!check.Testbed.Site.InPlace)
            check.AssertDiskAsFound();
        return result;
    }

    public static void AssertPasses(Result result) =>
        Assert.That(result.Status, Is.EqualTo(Status.Pass), $"{result.Message}\n{string.Join('\n', result.Outcome.Conversation)}");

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
            var sessions = new List<IReadOnlyList<Observed>>();
            _ = RecordAllAsync(testbed.Site with { Network = network }, listener, sessions);
            using var target = new FtpTarget(proxied);
            AssertPasses(
                (
                    await new CheckRun(target, [TranscriptSteps.ScenarioFor(transcript, "t")]).RunAsync(CancellationToken.None)
                ).Results.Single()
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
        List<IReadOnlyList<Observed>> sessions
    )
    {
        while (true)
        {
            using var recorder = new Recorder(site, _ => { });
            sessions.Add(await recorder.RecordAsync(listener, CancellationToken.None));
        }
    }
}

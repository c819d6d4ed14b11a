using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.Transcripts;
using Conformance.Harness.Ftp.World;
using Conformance.Harness.Text;
using Reqnroll;
using Reqnroll.Bindings;

namespace Conformance.Harness.Ftp.Steps;

/// <summary>Replaying transcripts. "conform replay" runs each file as a scenario of one such step.</summary>
[Binding]
[Protocol(FtpWorld.Protocol)]
internal sealed class TranscriptSteps(FtpWorld world, ReplayOptions options)
{
    private const string Inline = "the server follows this transcript:";

    /// <summary>A transcript as a scenario, named after its file.</summary>
    public static Scenario ScenarioFor(Transcript transcript, string id) =>
        new(
            new Requirement(id, Level.Must, "transcript", Harm.BreaksClients),
            $"The server follows {transcript.Name}",
            [new Step(StepDefinitionType.Then, "Then ", Inline, 0) { DocString = string.Join('\n', transcript.Lines) }]
        )
        {
            Feature = "Transcripts",
            File = transcript.Name,
            Line = 1,
            Tags = ["@must"],
        };

    /// <summary>The path is relative to the feature. It may also be the name of a starter transcript.</summary>
    [Then($"^the server follows the transcript {StepPatterns.Quoted}( exactly|)$")]
    public Task FollowsFile(string path, string exactly) =>
        ReplayAsync(
            () => Transcript.Load(path, Path.GetDirectoryName(world.Attempt.Scenario.File)),
            options with
            {
                Exact = options.Exact || exactly.Length > 0,
            }
        );

    [Then($"^{Inline}$")]
    public Task FollowsInline(string text) => ReplayAsync(() => ParseInline(world.Attempt, text), options);

    /// <summary>Blank lines in front make the line numbers those of the feature.</summary>
    public static Transcript ParseInline(Attempt attempt, string text) =>
        TranscriptParser.Parse((attempt.Scenario.File, new string('\n', attempt.Step.Line > 0 ? attempt.Step.Line + 1 : 0) + text));

    private async Task ReplayAsync(Func<Transcript> read, ReplayOptions how)
    {
        try
        {
            await new Replay(world, read(), how).RunAsync();
        }
        catch (InputException error)
        {
            throw new FeatureException(error.Message);
        }
        catch (SkipException skip) when (skip.MissingAbility is not null && world.Workspace.Unwritable is not null)
        {
            throw new FeatureException($"the transcript {skip.Message}; --in-place uses the server's own files");
        }
    }
}

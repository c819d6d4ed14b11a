using Conformance.Harness.Running;
using Conformance.Harness.Text;
using Conformance.Harness.Transcripts;
using Reqnroll;
using Reqnroll.Bindings;

namespace Conformance.Harness.Steps;

/// <summary>Replaying transcripts. "conform replay" runs each file as a scenario of one such step.</summary>
[Binding]
internal sealed class TranscriptSteps(FtpLab lab, ReplayOptions options)
{
    private const string Inline = "the server follows this transcript:";

    /// <summary>A transcript as a scenario, named after its file.</summary>
    public static Scenario ScenarioFor(Transcript transcript, string id) =>
        new(
            new Requirement(id, Level.Must, "transcript", Harm.BreaksClients),
            $"The server follows {transcript.Name}",
            "Transcripts",
            transcript.Name,
            1,
            ["@must"],
            [new Step(StepDefinitionType.Then, "Then ", Inline, 0) { DocString = string.Join('\n', transcript.Lines) }]
        );

    /// <summary>The path is relative to the feature. It may also be the name of a starter transcript.</summary>
    [Then($"^the server follows the transcript {Words.Quoted}( exactly|)$")]
    public Task FollowsFile(string path, string exactly) =>
        ReplayAsync(
            () => Transcript.Load(path, Path.GetDirectoryName(lab.Trial.Scenario.File)),
            options with
            {
                Exact = options.Exact || exactly.Length > 0,
            }
        );

    [Then($"^{Inline}$")]
    public Task FollowsInline(string text) => ReplayAsync(() => ParseInline(lab.Trial, text), options);

    /// <summary>Blank lines in front make the line numbers those of the feature.</summary>
    public static Transcript ParseInline(Trial trial, string text) =>
        TranscriptParser.Parse((trial.Scenario.File, new string('\n', trial.Step.Line > 0 ? trial.Step.Line + 1 : 0) + text));

    private async Task ReplayAsync(Func<Transcript> read, ReplayOptions how)
    {
        try
        {
            await new Replay(lab, read(), how).RunAsync();
        }
        catch (InputException error)
        {
            throw new FeatureException(error.Message);
        }
        catch (SkipException skip) when (skip.Message == lab.Workspace.Unwritable && !lab.Context.Site.ReadOnly)
        {
            throw new FeatureException($"the transcript {skip.Message}; --in-place uses the server's own files");
        }
    }
}

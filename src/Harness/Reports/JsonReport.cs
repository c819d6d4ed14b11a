using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Judging;
using Conformance.Harness.Running;

namespace Conformance.Harness.Reports;

/// <summary>The JSON report. Within a format number, fields are only ever added.</summary>
internal static class JsonReport
{
    public const int Format = 1;

    public static string Render(RunReport report) =>
        new JsonObject
        {
            ["format"] = Format,
            ["target"] = report.Target,
            ["greeting"] = report.Greeting,
            ["started"] = report.Started?.ToString("yyyy-MM-dd'T'HH:mm:ss'Z'", System.Globalization.CultureInfo.InvariantCulture),
            ["leftover"] = report.Leftover,
            ["seed"] = report.Seed,
            ["complete"] = !report.Interrupted,
            ["shard"] = new JsonArray(report.Shard.Index, report.Shard.Count),
            ["summary"] = new JsonObject(
                Enum.GetValues<Status>().Select(status => KeyValuePair.Create(status.Word(), (JsonNode?)report.Count(status)))
            ),
            ["skipReasons"] = new JsonObject(
                Enum.GetValues<SkipReason>()
                    .Select(reason =>
                        KeyValuePair.Create(reason.Word(), (JsonNode?)report.Verdicts.Count(verdict => verdict.SkipReason == reason))
                    )
            ),
            ["notes"] = Strings(report.Notes),
            ["unneededWaivers"] = Strings(report.UnneededWaivers),
            ["results"] = new JsonArray([.. report.Verdicts.Select(verdict => Describe(report, verdict))]),
        }.ToJsonString(
            new JsonSerializerOptions
            {
                WriteIndented = true,
                NewLine = "\n",
                Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
            }
        ) + "\n";

    private static JsonArray Strings(IEnumerable<string> values) => new([.. values.Select(value => (JsonNode)value)]);

    private static JsonObject Describe(RunReport report, Verdict verdict)
    {
        var json = new JsonObject
        {
            ["id"] = verdict.Id,
            ["status"] = verdict.Status.Word(),
            ["level"] = verdict.Requirement.Level.Word(),
            ["source"] = Details.Source(verdict),
            ["harm"] = verdict.Requirement.Harm?.Word(),
            ["message"] = verdict.Message,
            ["name"] = Details.Title(verdict),
            ["feature"] = Apps.Text.WireText.Printable(verdict.Scenario.Feature),
            ["location"] = Details.Location(verdict),
        };
        if (verdict.Observation.Frames is { } frames)
            json["frames"] = frames;
        else
            json["seconds"] = Math.Round(verdict.Observation.Duration.TotalSeconds, 3);
        if (verdict.SkipReason is { } reason)
            json["skipReason"] = reason.Word();
        if (verdict.Cause is { } cause)
            json["cause"] = cause;
        if (verdict.Observation.MissingAbility is { } ability)
            json["missingAbility"] = ability;
        if (verdict.IsTroubledSkip)
            json["conversation"] = Strings(verdict.Observation.Conversation);
        if (!verdict.NeedsDetail)
            return json;
        json["requirement"] = Apps.Text.WireText.Printable(verdict.Requirement.Sentence);
        if (verdict.Followers.Count > 0)
            json["alsoIn"] = Strings(verdict.Followers);
        json["rule"] = verdict.Requirement.Id;
        json["expected"] = verdict.Expected;
        if (verdict.Diff.Count > 0)
            json["diff"] = Strings(verdict.Diff);
        json["rerun"] = report.Rerun(verdict);
        json["peers"] = new JsonObject(PeerBehaviour.For(verdict).Select(peer => KeyValuePair.Create(peer.Key, (JsonNode?)peer.Value)));
        json["conversation"] = Strings(verdict.Observation.Conversation);
        if (verdict.Observation.Gist is { } gist)
            json["shortConversation"] = Strings(gist);
        if (verdict.Observation.TargetOutput.Count > 0)
            json["targetOutput"] = Strings(verdict.Observation.TargetOutput);
        if (verdict.Observation.TargetEnding is { } ending)
            json["targetEnding"] = ending;
        return json;
    }
}

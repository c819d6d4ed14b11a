using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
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
            ["seed"] = report.Seed,
            ["complete"] = !report.Interrupted,
            ["shard"] = new JsonArray(report.Shard.Index, report.Shard.Count),
            ["summary"] = new JsonObject(
                Enum.GetValues<Status>().Select(status => KeyValuePair.Create(status.Word(), (JsonNode?)report.Count(status)))
            ),
            ["notes"] = Strings(report.Notes),
            ["unneededWaivers"] = Strings(report.UnneededWaivers),
            ["results"] = new JsonArray([.. report.Results.Select(result => Describe(report, result))]),
        }.ToJsonString(
            new JsonSerializerOptions
            {
                WriteIndented = true,
                NewLine = "\n",
                Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
            }
        ) + "\n";

    private static JsonArray Strings(IEnumerable<string> values) => new([.. values.Select(value => (JsonNode)value)]);

    private static JsonObject Describe(RunReport report, Result result)
    {
        var json = new JsonObject
        {
            ["id"] = result.Id,
            ["status"] = result.Status.Word(),
            ["level"] = result.Requirement.Level.Word(),
            ["source"] = Details.Source(result),
            ["harm"] = result.Requirement.Harm?.Word(),
            ["message"] = result.Message,
            ["name"] = Details.Title(result),
            ["feature"] = Apps.Text.WireText.Printable(result.Scenario.Feature),
            ["location"] = Details.Location(result),
        };
        if (result.Outcome.Frames is { } frames)
            json["frames"] = frames;
        else
            json["seconds"] = Math.Round(result.Outcome.Duration.TotalSeconds, 3);
        if (!result.NeedsDetail)
            return json;
        json["rule"] = result.Requirement.Id;
        json["expected"] = result.Expected;
        if (result.Diff.Count > 0)
            json["diff"] = Strings(result.Diff);
        json["rerun"] = report.Rerun(result);
        json["peers"] = new JsonObject(PeerBehaviour.For(result).Select(peer => KeyValuePair.Create(peer.Key, (JsonNode?)peer.Value)));
        json["conversation"] = Strings(result.Outcome.Conversation);
        return json;
    }
}

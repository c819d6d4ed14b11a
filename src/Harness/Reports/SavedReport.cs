using System.Text.Json;
using Conformance.Apps.Text;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Judging;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Core.Text;
using Conformance.Harness.Running;
using Conformance.Harness.Text;

namespace Conformance.Harness.Reports;

/// <summary>Reads JSON reports back.</summary>
internal static class SavedReport
{
    private const int Limit = 64 << 20;

    private static readonly JsonSerializerOptions Options = new(JsonSerializerDefaults.Web)
    {
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
    };

    /// <exception cref="InputException">It is no report, or one of a later format.</exception>
    public static RunReport Load(string path)
    {
        var text = TextFile.Read(path, Limit);
        try
        {
            if (JsonSerializer.Deserialize<Head>(text, Options) is { Format: not JsonReport.Format } head)
                throw new InputException($"{path}: format {head.Format} is not known to this version, which reads {JsonReport.Format}");
            var saved = JsonSerializer.Deserialize<Saved>(text, Options) ?? throw new JsonException("it is null");
            var verdicts = saved.Results.Select(row => Restore(row ?? throw new JsonException("a result is null"))).ToList();
            RequireDistinct(verdicts, $"{path}: ");
            var reruns = saved.Results.ToDictionary(row => Clean(row.Id), row => Clean(row.Rerun));
            return new RunReport(Clean(saved.Target), saved.Seed, Verdict.WithFollowers(verdicts))
            {
                Interrupted = !saved.Complete,
                Started = saved.Started,
                Greeting = saved.Greeting is null ? null : Clean(saved.Greeting),
                // It becomes part of a name that is deleted, so it must be what a run makes up and nothing else.
                Leftover = saved.Leftover is { Length: 6 } token && token.All(char.IsAsciiLetterOrDigit) ? token : null,
                Shard = saved.Shard is [var index, var count] ? (index, count) : (1, 1),
                Duration = TimeSpan.FromTicks(verdicts.Sum(verdict => verdict.Observation.Duration.Ticks)),
                Notes = Clean(saved.Notes),
                UnneededWaivers = Clean(saved.UnneededWaivers),
                Rerun = verdict => reruns[verdict.Id],
            };
        }
        catch (JsonException error)
        {
            var reason = error.Message.Split(" Path: ")[0].Replace($"{typeof(SavedReport).FullName}+", "", StringComparison.Ordinal);
            throw InputException.At(path, (int)(error.LineNumber ?? 0) + 1, $"this is no report of conform: {reason}");
        }
    }

    public static void RequireDistinct(List<Verdict> verdicts, string place)
    {
        if (verdicts.CountBy(verdict => verdict.Id).FirstOrDefault(entry => entry.Value > 1).Key is { } twice)
            throw new InputException($"{place}there is more than one result for {twice}");
    }

    /// <summary>A file may have been edited, so its texts are made printable again.</summary>
    private static string Clean(string? text) => WireText.Printable(text);

    private static List<string> Clean(string?[]? texts) => [.. texts?.Select(Clean) ?? []];

    private static T Word<T>(string word)
        where T : struct, Enum =>
        Spelling.Parse<T>(word) ?? throw new JsonException($"\"{word}\" is no {typeof(T).Name.ToLowerInvariant()}");

    private static Verdict Restore(Row row)
    {
        var own = new Requirement(Clean(row.Id), Word<Level>(row.Level), Clean(row.Source), row.Harm is null ? null : Word<Harm>(row.Harm));
        var status = Word<Status>(row.Status);
        var colon = row.Location.LastIndexOf(':');
        var file = row.Location[..Math.Max(0, colon)];
        var scenario = FeatureLoader.BuiltIn.FirstOrDefault(known => known.Id == row.Id && (known.Name == row.Name || known.File == file))
            ?? new Scenario(own, row.Name, [])
            {
                Feature = row.Feature,
                File = file,
                Line = int.TryParse(row.Location.AsSpan(colon + 1), out var line) ? line : 0,
            };
        var observation = new Observation(scenario)
        {
            Conversation = Clean(row.Conversation),
            Gist = row.ShortConversation is null ? null : Clean(row.ShortConversation),
            TargetOutput = Clean(row.TargetOutput),
            TargetEnding = row.TargetEnding is null ? null : Clean(row.TargetEnding),
            Frames = row.Frames,
            Skipped = status == Status.Skip ? Clean(row.Message) : null,
            MissingAbility = row.MissingAbility is null ? null : Clean(row.MissingAbility),
            Duration = TimeSpan.FromSeconds(Math.Clamp(row.Seconds, 0, 1e6)),
        };
        return new Verdict(observation, status, Clean(row.Message))
        {
            Requirement = own with { Id = Clean(row.Rule ?? row.Id), Sentence = Clean(row.Requirement) },
            SkipReason = row.SkipReason is null ? null : Word<SkipReason>(row.SkipReason),
            Cause = row.Cause is null ? null : Clean(row.Cause),
            Expected = row.Expected is null ? null : Clean(row.Expected),
            Diff = Clean(row.Diff).FindAll(difference => difference.Length > 0),
        };
    }

    private sealed record Head(int Format);

    private sealed record Saved(
        string Target,
        Row[] Results,
        int Seed = 0,
        bool Complete = true,
        DateTimeOffset? Started = null,
        string? Greeting = null,
        string? Leftover = null,
        int[]? Shard = null,
        string[]? Notes = null,
        string[]? UnneededWaivers = null
    );

    private sealed record Row(
        string Id,
        string Status,
        string Level,
        string Source,
        string Message,
        string? Harm = null,
        string Name = "",
        string Feature = "",
        string Location = "",
        double Seconds = 0,
        string? Frames = null,
        string? Rule = null,
        string? Expected = null,
        string? Rerun = null,
        string? Requirement = null,
        string? SkipReason = null,
        string? Cause = null,
        string? MissingAbility = null,
        string? TargetEnding = null,
        string[]? TargetOutput = null,
        string[]? ShortConversation = null,
        string[]? Diff = null,
        string[]? Conversation = null
    );
}

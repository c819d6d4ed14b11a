using Conformance.Apps.Text;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Ftp.World;
using Conformance.Harness.Machine;

namespace Conformance.Fuzzing.Inputs;

/// <summary>What one scenario put on the link, and what was said in it.</summary>
internal sealed record Recording(List<byte[]> Frames, IReadOnlyList<string> Conversation)
{
    /// <summary>The lines after a mark, as they were sent.</summary>
    public IEnumerable<string> Lines(string mark) =>
        Conversation
            .Where(line => line.StartsWith($"{mark} ", StringComparison.Ordinal))
            .Select(line => WireText.Unescape(line[(mark.Length + 1)..]));
}

/// <summary>The material of the first inputs. All of it comes from our own scenarios, which are run for it.</summary>
internal sealed class Corpus
{
    /// <summary>
    /// A parser that takes longer over one input is taken to hang. A sound one needs milliseconds, even on a busy machine.
    /// </summary>
    public static readonly TimeSpan HangTime = TimeSpan.FromSeconds(10);

    // The scenarios run before every fuzzing run, so their number decides how long it takes to start.
    private const int MaxScenarios = 80;

    // The first frames of a scenario hold its handshakes and commands. Later ones are mostly more of the same data.
    private const int MaxFrames = 40;

    // Long strings are bulk data, which slows a run down and reaches no new code.
    private const int MaxStringLength = 8192;

    private readonly Dictionary<string, List<Recording>> _recordings = [];

    /// <summary>The quoted strings and the doc strings of the scenarios whose id starts with one of the prefixes.</summary>
    public static IEnumerable<string> Strings(params string[] prefixes) =>
        ScenariosOf(prefixes)
            .SelectMany(scenario => scenario.Steps)
            .SelectMany(step =>
                StepPatterns.Strings(step.Text).Select(text => Placeholders.Repeat(WireText.Unescape(text))).Append(step.DocString ?? "")
            )
            .Where(text => text.Length is > 0 and < MaxStringLength)
            .Distinct();

    /// <summary>Runs a spread of the scenarios whose id starts with one of the prefixes.</summary>
    public List<Recording> Recordings(params string[] prefixes)
    {
        var key = string.Join(' ', prefixes);
        if (_recordings.TryGetValue(key, out var known))
            return known;
        var scenarios = ScenariosOf(prefixes).ToList();
        var stride = 1 + scenarios.Count / MaxScenarios;
        _recordings[key] = [.. scenarios.Where((_, i) => i % stride == 0).Select(Record)];
        return _recordings[key];
    }

    private static IEnumerable<Scenario> ScenariosOf(string[] prefixes) =>
        FeatureLoader.BuiltIn.Where(scenario =>
            prefixes.Any(prefix => scenario.Id.StartsWith(prefix, StringComparison.Ordinal))
            && !scenario.Tags.Intersect([Scenario.SlowTag, "@rfc4217"]).Any()
            && scenario.Requirement.Source.Split(':')[0] != "rfc4217"
        );

    private static Recording Record(Scenario scenario)
    {
        var frames = new List<byte[]>();
        void Keep(ReadOnlySpan<byte> frame)
        {
            if (frames.Count < MaxFrames)
                frames.Add(frame.ToArray());
        }

        var target = new InProcessTarget(seed: 1)
        {
            Arrange = testbed => testbed.Link.Observer += Keep,
            ArrangeStack = own => own.Link.Observer += Keep,
        };
        // A parser that hangs here is left behind, and the frames that hung it become an input.
        var running = Task.Factory.StartNew(
            () => target.ObserveAsync(scenario, default).Result,
            default,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        var conversation = running.Wait(HangTime) ? running.Result.Conversation : [];
        return new Recording([.. frames], conversation);
    }
}

using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.FtpClients.Diagnosing;
using Conformance.Harness.FtpClients.Serving;

namespace Conformance.Harness.FtpClients.Steps;

/// <summary>What the steps about a client share in one attempt at a scenario.</summary>
internal sealed class ClientWorld(Stage stage, Abilities abilities, Attempt attempt)
{
    public const string Protocol = "ftp-client";

    // Several reads for any client, and no line end, so that only the scenarios about types depend on the type.
    private const int UsualLength = 20_000;

    private readonly List<(string? Moment, bool IsNeeded, string[] Oddities)> _twists = [];
    private Performance? _performance;

    public Stage Stage => stage;

    public Abilities Abilities => abilities;

    public ServerPlan Plan { get; } = new();

    public Route Route { get; set; } = abilities.Usual;

    /// <summary>How long the client may be silent.</summary>
    public TimeSpan Patience { get; set; } = abilities.Patience;

    /// <summary>The path on the server of the file that the scenario is about.</summary>
    public string Name { get; set; } = "data.dat";

    /// <summary>What that file holds, on the side that has it. Null if there is no such file.</summary>
    public byte[]? Content { get; set; } = Letters(UsualLength);

    /// <summary>What the side that receives the file has under its name beforehand.</summary>
    public byte[]? OldContent { get; set; }

    public Performance Performance
    {
        get => _performance ?? throw new FeatureException("this step must come after one that runs the client");
        set => _performance = value;
    }

    /// <summary>A verb or a moment that the scenario is about and that the client never got to, if there is one.</summary>
    public string? Unreached => _twists.Find(twist => twist.IsNeeded && !Performance.Visit.Reached(twist.Moment!)).Moment;

    public bool HasMetAnyTwist => _twists.Exists(twist => twist.IsNeeded && Performance.Visit.Reached(twist.Moment!));

    /// <summary>Letters with no period, so that bytes in the wrong place show.</summary>
    public static byte[] Letters(int length)
    {
        var random = new Random(length);
        return [.. Enumerable.Range(0, length).Select(_ => (byte)('a' + random.Next(26)))];
    }

    /// <summary>Notes what is unusual from the start.</summary>
    public void Note(params IEnumerable<string> oddities) => _twists.Add((null, false, [.. oddities]));

    /// <summary>Notes what is unusual at one moment. The scenario shows nothing unless the client gets there.</summary>
    public void NoteAt(string moment, params IEnumerable<string> oddities) => _twists.Add((moment, true, [.. oddities]));

    /// <summary>Makes the scenario count even if the client avoids a verb.</summary>
    public void Excuse(string verb)
    {
        foreach (var (index, twist) in _twists.Index().Where(entry => entry.Item.Moment == verb).ToList())
            _twists[index] = twist with { IsNeeded = false };
    }

    /// <summary>Notes what is unusual at a moment that the client may well avoid.</summary>
    public void NoteIfReached(string moment, string oddity) => _twists.Add((moment, false, [oddity]));

    public ViolationException Violation(Lapse lapse, string message, bool isLenient = false)
    {
        var met = _twists.Where(twist => twist.Moment is null || Performance.Visit.Reached(twist.Moment));
        var isMust = attempt.Scenario.Requirement.Level == Level.Must && !isLenient;
        return new ViolationException(message)
        {
            Symptom = new ClientSymptom(lapse, met.SelectMany(twist => twist.Oddities).ToHashSet(), isMust),
            IsLenient = isLenient,
        };
    }
}

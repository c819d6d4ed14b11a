using System.Collections.Concurrent;
using System.Collections.Immutable;
using System.Net;

namespace Conformance.Harness.Probes;

/// <summary>What a run has learned about a server, so that no scenario has to find it out again.</summary>
internal sealed class ServerKnowledge
{
    private const int HangsInARow = 4;

    private readonly ConcurrentDictionary<string, bool> _quirks = new();
    private readonly ConcurrentDictionary<string, ImmutableHashSet<string>> _hangs = new();

    public IPAddress Address { get; set; } = IPAddress.None;

    /// <summary>The command that sets up data connections, unless a scenario chooses another.</summary>
    public string DataCommand { get; set; } = "PASV";

    /// <summary>The largest upload that is worth trying, once the disk has been seen full.</summary>
    public long DiskLimit { get; set; } = long.MaxValue;

    public bool NeedsTls13 { get; set; }

    /// <summary>It has turned a client away, so scenarios run one at a time from now on.</summary>
    public bool IsCrowded { get; set; }

    public bool TakesOneClient { get; set; }

    /// <summary>Answers to questions such as "does it support REST": null for yes, or the reason why not.</summary>
    public ConcurrentDictionary<string, string?> Answers { get; } = new();

    /// <summary>The lines of the reply to FEAT, trimmed.</summary>
    public IReadOnlyList<string>? Features { get; set; }

    public bool AlwaysHangs(string symptom) => _hangs.TryGetValue(symptom, out var scenarios) && scenarios.Count >= HangsInARow;

    public void NoteHang(string symptom, string scenario) => _hangs.AddOrUpdate(symptom, [scenario], (_, earlier) => earlier.Add(scenario));

    public void NoteNoHang(string symptom) => _hangs.TryRemove(symptom, out _);

    public void Learn(string quirk) => _quirks[quirk] = true;

    public bool Knows(string quirk) => _quirks.ContainsKey(quirk);
}

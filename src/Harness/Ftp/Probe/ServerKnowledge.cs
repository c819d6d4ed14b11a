using System.Collections.Concurrent;
using System.Collections.Immutable;
using System.Net;
using Conformance.Apps.Tls;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;

namespace Conformance.Harness.Ftp.Probe;

/// <summary>What a run has learned about a server, so that no scenario has to find it out again.</summary>
internal sealed class ServerKnowledge
{
    public const string OpenByDesign = "the server accepts any login, so it has nothing to protect with one";
    public const string LockedOut = "the server has locked us out after wrong logins, as it may";

    // After this many scenarios in a row, it is safe to say that the server always hangs there.
    private const int HangsInARow = 3;

    private readonly ConcurrentDictionary<FtpSymptom, ImmutableHashSet<string>> _hangs = new();
    private readonly ConcurrentDictionary<CommandKind, ConcurrentSet<int>> _answers = new();

    public IPAddress Address { get; set; } = IPAddress.None;

    /// <summary>The command that sets up data connections, unless a scenario chooses another.</summary>
    public string DataCommand { get; set; } = "PASV";

    /// <summary>The largest upload that is worth trying, once the disk has been seen full.</summary>
    public long DiskLimit { get; set; } = long.MaxValue;

    public TicketPatience TicketPatience { get; } = new();

    /// <summary>What the user should know at the end of the run, though it is no finding.</summary>
    public RunNotes Notes { get; } = new();

    /// <summary>It has turned a client away, so scenarios run one at a time from now on.</summary>
    public bool IsCrowded { get; set; }

    /// <summary>It has refused a session or left one waiting, so no scenario starts before the last has ended.</summary>
    public bool HasTurnedUsAway { get; private set; }

    public Pacer Pacer { get; } = new();

    /// <summary>A login has succeeded, so the URL and the account are right.</summary>
    public bool HasLetUsIn { get; set; }

    /// <summary>The last command after a login that it left unanswered.</summary>
    public SentCommand? LastUnanswered { get; set; }

    /// <summary>It went away during the calibration, and no scenario has noticed yet.</summary>
    public bool WasLostInCalibration { get; set; }

    public string? Greeting { get; set; }

    public bool TakesOneClient { get; set; }

    /// <summary>A random walk has lost a connection in active mode, so later walks keep to passive mode.</summary>
    public bool ActiveModeFailed { get; set; }

    /// <summary>It does not answer QUIT, so waiting for that is a waste of time.</summary>
    public bool IgnoresQuit { get; set; }

    /// <summary>It has sent a reply too many, and even a careful attempt could not tell for which command.</summary>
    public bool HasUnexplainedReplies { get; set; }

    /// <summary>For each command that has been tried: null if the server has it, or else the reply that shows it missing.</summary>
    public ConcurrentDictionary<string, string?> MissingCommands { get; } = new();

    /// <summary>For each trait that has been looked into: null if the server has it, or else the reason why not.</summary>
    public ConcurrentDictionary<Trait, string?> MissingTraits { get; } = new();

    /// <summary>Its reply to a command that no server has.</summary>
    public FtpReply? ReplyToUnknownCommand { get; set; }

    /// <summary>It answers PWD with 257.</summary>
    public bool HasPwd { get; set; }

    /// <summary>Its paths do not have the Unix form, so a name with a slash in it means nothing to it.</summary>
    public bool HasOtherPaths { get; set; }

    /// <summary>It lets in a user who does not exist. Null until that has been tried.</summary>
    public bool? AcceptsAnyLogin { get; set; }

    /// <summary>It no longer lets us in, after wrong logins.</summary>
    public bool HasLockedUsOut { get; set; }

    /// <summary>The commands that it has accepted at least once, so no setting forbids them outright.</summary>
    public ConcurrentSet<string> AcceptedVerbs { get; } = new();

    /// <summary>For each odd name that has been tried: whether RETR takes it for the plain one.</summary>
    public ConcurrentDictionary<(string Odd, string Plain), bool> Aliases { get; } = new();

    /// <summary>The lines of the reply to FEAT, trimmed.</summary>
    public IReadOnlyList<string>? Features { get; set; }

    /// <summary>Rules of framing that it breaks in a way that leaves a reply unfinished.</summary>
    public ConcurrentSet<Requirement> BrokenFraming { get; } = new();

    /// <summary>Replies that a further one is known to follow.</summary>
    public ConcurrentSet<FtpSymptom> ExtraReplies { get; } = new();

    /// <summary>Trouble that looked like a passing shortage, but outlasted every retry.</summary>
    public ConcurrentSet<Symptom> LastingTrouble { get; } = new();

    /// <summary>The codes that it has answered one kind of command with. The set goes on growing until the run ends.</summary>
    public ConcurrentSet<int> AnswersTo(CommandKind kind) => _answers.GetOrAdd(kind, _ => new ConcurrentSet<int>());

    public void NoteTurnedAway()
    {
        IsCrowded = true;
        HasTurnedUsAway = true;
        Pacer.NoteStrain();
    }

    public bool AlwaysHangs(FtpSymptom symptom) => _hangs.TryGetValue(symptom, out var scenarios) && scenarios.Count >= HangsInARow;

    public void NoteHang(FtpSymptom symptom, string scenario) =>
        _hangs.AddOrUpdate(symptom, [scenario], (_, earlier) => earlier.Add(scenario));

    /// <summary>What a server did while it was dying says nothing about it after a restart.</summary>
    public void ForgetHangs()
    {
        _hangs.Clear();
        IgnoresQuit = false;
        HasLockedUsOut = false;
        WasLostInCalibration = false;
        LastUnanswered = null;
    }

    public void NoteNoHang(FtpSymptom symptom) => _hangs.TryRemove(symptom, out _);
}

/// <summary>Things about a server that some scenarios take for granted.</summary>
internal enum Trait
{
    IsUnix,
    AsksForPassword,
}

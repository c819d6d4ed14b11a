using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.Calibrating;
using Conformance.Harness.Ftp.Probe;

namespace Conformance.Harness.Ftp.Diagnosing;

/// <summary>
/// What a run has shown about the cause of one FTP violation. Two violations are one fault if an experiment found the same defect behind
/// both, or if the later one did what had already gone wrong in the earlier one.
/// </summary>
/// <param name="Seen">What went wrong.</param>
/// <param name="History">Every command of the attempt.</param>
internal sealed record Evidence(FtpSymptom Seen, IReadOnlyList<Request> History) : Symptom
{
    /// <summary>Commands that nearly every scenario uses, so that having them in common says nothing.</summary>
    private static readonly HashSet<string> Commonplace = ["USER", "PASS", "QUIT", "NOOP", "PWD", "TYPE", "PASV", "EPSV", "STOR", "RETR"];

    /// <summary>The command that was answered wrongly or not at all. Null if the trouble showed only afterwards.</summary>
    public CommandKind? Culprit { get; init; }

    /// <summary>The codes with which the server answered that kind of command anywhere in the run.</summary>
    public ConcurrentSet<int> Answers { get; init; } = new();

    public Defect? Defect { get; init; }

    private IEnumerable<Request> Subject => History.Where(request => request.Purpose == Purpose.Subject);

    /// <summary>The server never treated this kind of command in any other way, so its description is the whole trigger.</summary>
    private bool IsInvariable => Answers.Items.All(code => code == Seen.Code || (code >= 400 && Seen.Code >= 400));

    public override bool Explains(Symptom later, Kinship kinship)
    {
        if (later is not Evidence other)
            return false;
        if (Defect is not null && other.Defect is not null)
            return Defect == other.Defect;
        if (Seen.Trouble == Trouble.MissingCommand)
            return other.Seen is { Trouble: Trouble.MissingCommand or Trouble.Refusal } && other.Seen.Verb == Seen.Verb;
        if (Seen.IsAftermath)
            return kinship != Kinship.None && IsRepeatedIn(other, kinship);
        if (HasSameCulpritAs(other, kinship))
            return true;
        return kinship == Kinship.BuildsOn && (MisreadsAgainIn(other) || (other.Seen.IsAftermath && CulpritRecursIn(other)));
    }

    /// <summary>
    /// A server that misreads the control connection may do anything next, and the other attempt sent the same kind of input.
    /// </summary>
    private bool MisreadsAgainIn(Evidence other)
    {
        var arrival = (Culprit?.Circumstances ?? Circumstances.None) & Circumstances.OddArrival;
        // A burst of commands is cut somewhere too.
        if (arrival.HasFlag(Circumstances.Split))
            arrival |= Circumstances.Pipelined;
        return (arrival & CircumstancesOf(other.Subject)) != Circumstances.None;
    }

    /// <summary>Both went wrong in the same way at one command.</summary>
    private bool HasSameCulpritAs(Evidence other, Kinship kinship)
    {
        var codeMatters = Seen.Trouble is Trouble.Refusal or Trouble.WrongCode;
        if (Seen.Trouble != other.Seen.Trouble || (codeMatters && Seen.Code != other.Seen.Code && kinship != Kinship.SameOutline))
            return false;
        if (kinship == Kinship.SameOutline)
            return true;
        var isSameVerb = Verbs.Standard(Seen.Verb) == Verbs.Standard(other.Seen.Verb);
        if (Culprit is not { } first || other.Culprit is not { } second)
            return isSameVerb;
        if (kinship == Kinship.BuildsOn)
            return isSameVerb || (first.Circumstances & second.Circumstances) != Circumstances.None;
        if (Seen.Trouble == Trouble.WrongText)
            return isSameVerb && Seen.Sought == other.Seen.Sought && first.Parameter == second.Parameter;
        if (first.Verb != second.Verb)
            return second.Circumstances.HasFlag(first.Circumstances) && (first.Circumstances & SharedByVerbs()) != Circumstances.None;
        if (Seen.Trouble == Trouble.Acceptance && !SettingsRecurIn(other))
            return false;
        // Parameters that go wrong for one reason, such as lower case, need not be equal.
        var isSameReason = first.Circumstances != Circumstances.None && first.Circumstances == second.Circumstances;
        return isSameReason || (first.Covers(second) && (IsInvariable || Seen.Trouble == Trouble.WrongCode));
    }

    /// <summary>A command may have been wrong to accept only because of an earlier one that the other lacks, such as EPSV ALL.</summary>
    private bool SettingsRecurIn(Evidence other) =>
        History
            .Where(request => request.Purpose != Purpose.Routine && request.Kind.Parameter != "")
            .Select(request => request.Kind)
            .Where(kind => kind.Verb != Culprit?.Verb && kind.Verb != "TYPE")
            .All(kind => other.History.Any(request => request.Kind.Verb == kind.Verb && request.Kind.Parameter == kind.Parameter));

    /// <summary>The circumstances in which different commands are likely to go wrong for one reason.</summary>
    private Circumstances SharedByVerbs() =>
        Seen.Trouble switch
        {
            // Each command has its own check of what it may do, but they all share the check of the login.
            Trouble.Acceptance => Circumstances.BeforeLogin,
            Trouble.WrongCode => Circumstances.CommonToAllVerbs | Circumstances.Missing,
            _ => Circumstances.CommonToAllVerbs,
        };

    /// <summary>The other attempt had the same wrong answer on its way, before its own trouble showed.</summary>
    private bool CulpritRecursIn(Evidence other) =>
        Seen.Trouble != Trouble.WrongCode
        && Culprit is { } culprit
        && other.History.Any(request => culprit.Covers(request.Kind) && request.Code == (Seen.Code == 0 ? null : Seen.Code));

    /// <summary>The other attempt did everything unusual that this one did, and its trouble could come from that.</summary>
    private bool IsRepeatedIn(Evidence other, Kinship kinship)
    {
        if (other.Seen.IsHang || other.Seen.Trouble is Trouble.HangUp or Trouble.MissingCommand or Trouble.WrongCode)
            return false;
        if (kinship == Kinship.SameOutline)
            return other.Seen.IsAftermath;
        var verbs = Subject.Select(request => Verbs.Standard(request.Verb)).Where(verb => !Commonplace.Contains(verb)).ToHashSet();
        var circumstances = CircumstancesOf(Subject);
        // With nothing unusual to go by, at least the damage has to be of one kind.
        if (verbs.Count == 0 && circumstances == Circumstances.None)
            return other.Seen.IsAftermath && (other.Seen.Damage == Seen.Damage || other.Seen.Damage == Damage.None);
        var theirs = other.History.Where(request => request.Purpose != Purpose.Routine).ToList();
        return verbs.IsSubsetOf(theirs.Select(request => Verbs.Standard(request.Verb))) && CircumstancesOf(theirs).HasFlag(circumstances);
    }

    // Whether a name was there before is incidental in most scenarios.
    private static Circumstances CircumstancesOf(IEnumerable<Request> requests) =>
        requests.Aggregate(Circumstances.None, (all, request) => all | request.Kind.Circumstances) & ~Circumstances.Existing;
}

using Conformance.Harness.Core.Observing;

namespace Conformance.Harness.Tcp.Probe;

/// <summary>What a stack failed to do, or did and should not have.</summary>
internal enum Lapse
{
    /// <summary>A SYN opened no connection.</summary>
    NoSynAck,

    /// <summary>New data or a FIN was not acknowledged.</summary>
    NoAck,

    /// <summary>A segment that calls for a repeated ACK got none.</summary>
    NoAnswer,
    LateAnswer,
    WrongAnswer,
    NoReset,

    /// <summary>It reset a connection that should have lived.</summary>
    Reset,

    /// <summary>Data or a FIN that it had not sent before did not come.</summary>
    NothingSent,
    NotResent,
    NoProbe,

    /// <summary>It acknowledged what it should have dropped.</summary>
    Accepted,

    /// <summary>It sent a segment that a script forbids.</summary>
    Answered,
    WrongBytes,
    TooLarge,
    BeyondWindow,

    /// <summary>It sent more at once than congestion control allows.</summary>
    Burst,
    ResentEarly,
    ResentLate,
    NoBackoff,
    SillySegments,
    SillyWindow,
    ShrunkWindow,
    StuckWindow,
    Misdelivered,
    Leak,
    Death,
}

/// <summary>What a stack did wrong, and what was unusual about the segments that we had sent it until then.</summary>
internal sealed record TcpSymptom(Lapse Lapse, IReadOnlySet<string> Oddities) : Symptom
{
    /// <summary>It is the same whatever we had sent.</summary>
    public bool IsGeneral { get; private init; }

    public static TcpSymptom Of(Lapse lapse) => new(lapse, new HashSet<string>()) { IsGeneral = true };

    /// <summary>A SYN with nothing odd about it was turned away, which says only that the stack was busy at the time.</summary>
    public bool IsPlainRefusal => Lapse == Lapse.NoSynAck && Oddities.Count == 0;

    public override int Complexity => Oddities.Count;

    /// <summary>A segment of ours has had no visible effect.</summary>
    private bool IsSilence => Lapse is Lapse.NoSynAck or Lapse.NoAck or Lapse.NoAnswer or Lapse.NoReset;

    private bool IsStall => Lapse is Lapse.NothingSent or Lapse.NotResent or Lapse.StuckWindow;

    /// <summary>A long transfer meets many oddities by the way, and any one of them may be what matters.</summary>
    private bool IsOfTransfer => Lapse is Lapse.WrongBytes or Lapse.NothingSent or Lapse.BeyondWindow;

    public override bool Explains(Symptom later, Kinship kinship)
    {
        if (later is not TcpSymptom other)
            return false;
        var isRepeated = Oddities.IsSubsetOf(other.Oddities);
        if (Lapse == Lapse.Death || other.Lapse == Lapse.Death)
            return Lapse == other.Lapse && isRepeated && (Oddities.Count > 0 || other.Oddities.Count == 0);
        var shared = Oddities.Intersect(other.Oddities).Where(oddity => !Probe.Oddities.IsSubject(oddity)).ToList();
        // A stack that takes a damaged segment for a sound one shows that in as many ways as there are segments.
        if (shared.Exists(Probe.Oddities.IsDamage))
            return true;
        // A transfer that stalls shows that in whichever direction we happen to be waiting.
        if (IsStall && other.IsStall && shared.Contains(Probe.Oddities.Resent))
            return true;
        if (Lapse == other.Lapse)
            return isRepeated || other.IsGeneral || kinship != Kinship.None || (IsOfTransfer && shared.Count > 0);
        return shared.Count > 0 && (kinship != Kinship.None || (isRepeated && IsSilence && other.IsSilence));
    }

    public bool Equals(TcpSymptom? other) => Lapse == other?.Lapse && Oddities.SetEquals(other.Oddities);

    public override int GetHashCode() => HashCode.Combine(Lapse, Oddities.Count);
}

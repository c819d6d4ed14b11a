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
}

/// <summary>What a stack did wrong, and what was unusual about the segments that we had sent it until then.</summary>
internal sealed record TcpSymptom(Lapse Lapse, IReadOnlySet<string> Oddities) : Symptom
{
    /// <summary>A symptom that is the same whatever we had sent.</summary>
    public static TcpSymptom Of(Lapse lapse) => new(lapse, new HashSet<string>());

    public override bool Explains(Symptom later, Kinship kinship)
    {
        if (later is not TcpSymptom other)
            return false;
        // A stack that takes a damaged segment for a sound one shows that in as many ways as there are segments.
        if (Oddities.Any(oddity => Probe.Oddities.IsDamage(oddity) && other.Oddities.Contains(oddity)))
            return true;
        var isRepeated = Oddities.IsSubsetOf(other.Oddities);
        if (Lapse == other.Lapse)
            return isRepeated || kinship != Kinship.None;
        return isRepeated && Oddities.Count > 0 && kinship != Kinship.None;
    }

    public bool Equals(TcpSymptom? other) => Lapse == other?.Lapse && Oddities.SetEquals(other.Oddities);

    public override int GetHashCode() => HashCode.Combine(Lapse, Oddities.Count);
}

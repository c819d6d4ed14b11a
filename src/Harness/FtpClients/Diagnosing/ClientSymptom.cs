using Conformance.Harness.Core.Observing;

namespace Conformance.Harness.FtpClients.Diagnosing;

/// <summary>What a client did wrong, the worst first.</summary>
internal enum Lapse
{
    /// <summary>It let a server or a name make it do something unsafe.</summary>
    Exposure,

    /// <summary>It reported success although the server had not, or the file was not whole.</summary>
    FalseSuccess,

    /// <summary>It damaged a file that it should have left alone.</summary>
    Damage,

    /// <summary>The server reported no failure, but the client's file is wrong and it does not say so.</summary>
    WrongFile,
    Hang,
    GaveUp,
    WrongCommand,
}

/// <summary>A lapse, and what was unusual about the server and the errand as far as the client had got.</summary>
internal sealed record ClientSymptom(Lapse Lapse, IReadOnlySet<string> Oddities, bool IsMust) : Symptom
{
    // A failure has to be weighed before a warning, and a worse lapse before a milder one, or one fault would be reported twice.
    public override int Complexity => (IsMust ? 0 : 1000) + 100 * (int)Lapse + Oddities.Count;

    /// <summary>A client that has lost its place in the replies may end in any of these ways.</summary>
    private bool IsConfusion => Lapse is Lapse.WrongFile or Lapse.Hang or Lapse.GaveUp;

    public override bool Explains(Symptom later, Kinship kinship)
    {
        if (later is not ClientSymptom other)
            return false;
        if (Lapse == other.Lapse && Oddities.Intersect(other.Oddities).Any(IsEnoughAlone))
            return true;
        var isRepeated = Oddities.IsSubsetOf(other.Oddities) || (other.Oddities.Count > 0 && other.Oddities.IsSubsetOf(Oddities));
        if (Lapse == other.Lapse || (IsConfusion && other.IsConfusion))
            return (isRepeated && (Oddities.Count > 0 || Lapse is not (Lapse.Exposure or Lapse.WrongCommand))) || kinship != Kinship.None;
        return kinship != Kinship.None && Oddities.Overlaps(other.Oddities);
    }

    public bool Equals(ClientSymptom? other) => Lapse == other?.Lapse && Oddities.SetEquals(other.Oddities);

    public override int GetHashCode() => HashCode.Combine(Lapse, Oddities.Count);

    /// <summary>To a client that overlooks a closed connection or a final reply, it makes no difference what else is going on.</summary>
    private bool IsEnoughAlone(string oddity) =>
        (Lapse, oddity)
            is (Lapse.Hang or Lapse.FalseSuccess, Diagnosing.Oddities.HangUp)
                or (Lapse.FalseSuccess, Diagnosing.Oddities.FinalRefusal);
}

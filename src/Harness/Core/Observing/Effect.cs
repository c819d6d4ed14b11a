using Conformance.Harness.Core.Features;

namespace Conformance.Harness.Core.Observing;

/// <summary>What a violation was seen to do. A scenario's harm says what is at stake in it, and this says what happened.</summary>
internal enum Effect
{
    /// <summary>Nothing more is known than the scenario says.</summary>
    Unknown,

    /// <summary>A clean refusal, a hang-up or a wrong answer. The client's work fails, but no data is lost or exposed.</summary>
    NothingLost,

    /// <summary>The target did what it should have refused, and no data was seen to be lost.</summary>
    Permitted,
    Hang,

    /// <summary>Data is gone or altered.</summary>
    WrongData,
}

internal static class Effects
{
    /// <summary>The harm that was done, given the harm that the scenario states.</summary>
    public static Harm? HarmDone(this Effect effect, Harm? stated) =>
        effect switch
        {
            Effect.Unknown => stated,
            Effect.Hang => Harm.Hang,
            Effect.Permitted or Effect.WrongData when stated == Harm.Security => Harm.Security,
            Effect.WrongData => Harm.DataLoss,
            _ => stated is null or Harm.Cosmetic ? stated : Harm.BreaksClients,
        };
}

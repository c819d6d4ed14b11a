using Conformance.Fuzzing.Inputs;

namespace Conformance.Fuzzing.Targets;

/// <summary>
/// A parser of ours behind a function that takes any bytes, gives them the structure that it needs, and throws if anything is wrong.
/// </summary>
/// <param name="Name">Its name on the command line.</param>
/// <param name="Summary">What goes in, and what must hold.</param>
/// <param name="Run">Runs one input. It returns quietly if the input is refused as it should be.</param>
/// <param name="Seeds">Makes the first inputs.</param>
internal sealed record FuzzTarget(string Name, string Summary, Action<byte[]> Run, Func<Corpus, IEnumerable<byte[]>> Seeds)
{
    public static IReadOnlyList<FuzzTarget> All { get; } =
    [
        .. PacketTargets.All,
        .. SegmentTarget.All,
        .. ConnectionTarget.All,
        .. SerialTargets.All,
        .. TransferTargets.All,
        .. ProtocolTargets.All,
        .. TelnetTarget.All,
        .. TextTargets.All,
        .. TranscriptTargets.All,
    ];

    /// <summary>The bytes between an input's records. Mutations also drop, repeat and insert whole records.</summary>
    public byte[] Separator { get; init; } = [(byte)'\n'];

    public static FuzzTarget? Find(string name) => All.FirstOrDefault(target => target.Name == name);
}

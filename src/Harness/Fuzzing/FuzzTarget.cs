using Conformance.Harness.Fuzzing.Targets;

namespace Conformance.Harness.Fuzzing;

/// <summary>A target has broken an invariant or a round trip.</summary>
internal sealed class InvariantException(string message) : Exception(message)
{
    public static void Require(bool holds, string otherwise)
    {
        if (!holds)
            throw new InvariantException(otherwise);
    }

    /// <summary>Our parsers refuse with this type too, but one that the runtime threw means that a check is missing.</summary>
    public static bool IsUnmeant(FormatException error) =>
        error.TargetSite?.DeclaringType?.Namespace?.StartsWith("System", StringComparison.Ordinal) == true;
}

/// <summary>A parser of ours behind a function that takes any bytes, gives them the structure that it needs, and throws if anything is wrong.</summary>
/// <param name="Name">For the command line.</param>
/// <param name="Summary">What goes in, and what must hold.</param>
/// <param name="Run">It returns quietly if the input is refused as it should be.</param>
/// <param name="Seeds">The first inputs.</param>
internal sealed record FuzzTarget(string Name, string Summary, Action<byte[]> Run, Func<Corpus, IEnumerable<byte[]>> Seeds)
{
    public static IReadOnlyList<FuzzTarget> All { get; } =
    [.. PacketTargets.All, .. ConnectionTarget.All, .. SerialTargets.All, .. ProtocolTargets.All, .. TextTargets.All];

    /// <summary>What parts an input into its records, which are mutated as wholes too.</summary>
    public byte[] Separator { get; init; } = [(byte)'\n'];

    public static FuzzTarget? Find(string name) => All.FirstOrDefault(target => target.Name == name);
}

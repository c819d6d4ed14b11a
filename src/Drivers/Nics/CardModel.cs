namespace Conformance.Drivers.Nics;

/// <summary>A kind of network card.</summary>
/// <param name="Name">As the boot line has it.</param>
/// <param name="Device">The driver that runs it.</param>
/// <param name="Memory">The bytes on the card.</param>
/// <param name="IsNarrow">It has an 8-bit bus.</param>
/// <param name="Keeps">The oldest frames that survive an overflow. Null for a FIFO, which loses only what does not fit.</param>
internal sealed record CardModel(string Name, string Device, int Memory, bool IsNarrow, int? Keeps)
{
    public static IReadOnlyList<CardModel> All { get; } =
    [
        new("ne1k", "ne0", 8192, true, 0),
        new("ne2k", "ne0", 16384, false, 3),
        new("wd8003", "wd0", 8192, true, 1),
        new("wd8013", "wd0", 16384, false, 3),
        new("3c509", "3c0", 4096, false, null),
    ];

    public static CardModel? Find(string name) => All.FirstOrDefault(model => model.Name == name);

    /// <summary>The card as the flags of its boot option make the driver treat it.</summary>
    public CardModel With(int flags) =>
        this with
        {
            Memory = Keeps is null
                ? Memory
                : Math.Min(
                    Memory,
                    (flags & 7) switch
                    {
                        1 => 8192,
                        2 => 16384,
                        4 => 4096,
                        _ => Memory,
                    }
                ),
            IsNarrow = IsNarrow || ((flags & 0x10) != 0 && !(Device == "wd0" && (flags & 0x20) != 0)),
        };
}

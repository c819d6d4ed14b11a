using Conformance.Drivers.Links;
using Conformance.Drivers.Nics;
using Conformance.Drivers.Serial;
using Conformance.Stack.Tcp;
using Conformance.Stack.Wire;

namespace Conformance.Apps.Machine;

/// <summary>The three ways of netbuf.h to build a kernel.</summary>
internal enum BufferStrategy
{
    None,
    Static,
    Heap,
}

/// <summary>What the machine runs on its serial line.</summary>
internal enum SerialService
{
    None,

    /// <summary>A shell, as for somebody who has logged in.</summary>
    Shell,
    Login,
}

/// <summary>A card in a slot.</summary>
/// <param name="Model">Its kind.</param>
/// <param name="Port">The I/O address that it is set to. Null is whatever /bootopts says.</param>
internal sealed record InstalledCard(CardModel Model, int? Port)
{
    /// <summary>From a model's name, perhaps with @ and a port in hex. Null if it is neither.</summary>
    public static InstalledCard? Parse(string text) =>
        (CardModel.Find(text.Split('@')[0]), text.Split('@')) switch
        {
            ({ } model, [_]) => new(model, null),
            ({ } model, [_, var port])
                when ushort.TryParse(
                    port.Replace("0x", "", StringComparison.Ordinal),
                    System.Globalization.NumberStyles.AllowHexSpecifier,
                    null,
                    out var number
                ) => new(model, number),
            _ => null,
        };

    /// <summary>The IRQ that it is set to. Null is whatever /bootopts says.</summary>
    public int? Irq { get; init; }

    /// <summary>Some 3Com cards do not let go of their IRQ when they are shut down.</summary>
    public bool KeepsIrq { get; init; }
}

/// <summary>What a machine is made of, and what it is plugged into.</summary>
/// <param name="Link">The Ethernet segment of all its cards.</param>
internal sealed record Hardware(EthernetLink Link)
{
    /// <summary>With QEMU=1, ftpd listens for data connections on the ports from this one to <see cref="LastPassivePort"/>.</summary>
    public const int FirstPassivePort = 49821;
    public const int LastPassivePort = 49829;

    public static readonly (int Receive, int Transmit) UsualBuffers = (2, 2);

    /// <summary>Null for a processor that takes no time.</summary>
    public CpuModel? Cpu { get; init; }

    public TcpSettings Tcp { get; init; } = new();

    public IReadOnlyList<InstalledCard> Cards { get; init; } =
    [.. ((string[])["ne2k", "wd8013", "3c509"]).Select(name => new InstalledCard(CardModel.Find(name)!, null))];

    public BufferStrategy Buffers { get; init; } = BufferStrategy.Heap;

    /// <summary>The counts that were compiled in, for <see cref="BufferStrategy.Static"/>.</summary>
    public (int Receive, int Transmit) StaticBuffers { get; init; } = UsualBuffers;

    /// <summary>The line on ttyS0, if there is one.</summary>
    public SerialEnd? Serial { get; init; }

    /// <summary>The speed that the line starts at, in place of that in /bootopts.</summary>
    public int? Baud { get; init; }

    /// <summary>What the far end of that line gets.</summary>
    public SerialService SerialService { get; init; }

    /// <summary>QEMU's forwards to the machine. Null for those of the manuals.</summary>
    public IReadOnlyList<HostForward>? Forwards { get; init; }

    /// <summary>The passive ports that are forwarded, each with the host's port that leads to it.</summary>
    public IReadOnlyList<(int Inside, int Outside)> PassivePorts =>
        [
            .. (Forwards ?? HostForward.ParseAll(HostForward.OfTheManual))
                .Where(rule => rule.GuestPort is >= FirstPassivePort and <= LastPassivePort)
                .Select(rule => (Inside: rule.GuestPort, Outside: rule.HostPort))
                .DistinctBy(port => port.Inside)
                .OrderBy(port => port.Inside),
        ];

    /// <summary>Tells the Ethernet addresses of several machines apart.</summary>
    public int Number { get; init; }

    /// <summary>The first machine has those of the manuals' examples.</summary>
    public MacAddress AddressOf(string device) =>
        new(
            (ulong)Number
                + device switch
                {
                    "ne0" => 0x00_1F_11_02_60_2DUL,
                    "wd0" => 0x00_00_C0_BC_8F_4BUL,
                    _ => 0x00_A0_24_67_7F_B1UL,
                }
        );
}

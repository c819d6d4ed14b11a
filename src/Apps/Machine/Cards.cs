using Conformance.Drivers.Nics;
using Conformance.Stack.Simulation;
using Conformance.Stack.Terminals;
using Conformance.Stack.Wire;

namespace Conformance.Apps.Machine;

/// <summary>The kernel's network drivers: what they find at boot, and the IRQ and the buffers that one takes when it is opened.</summary>
internal sealed class Cards(Simulator simulator, Hardware hardware, BootOptions options, Cpu cpu, Action<string> log)
{
    /// <summary>What the kernel has to spare. The real figure depends on its build.</summary>
    public const int HeapSize = 24 * 1024;

    private const int Busy = -16,
        FactoryPort = 0x330,
        FactoryIrq = 9;

    // The timer, the keyboard, the floppy drive, the hard disk and the serial ports.
    private readonly Dictionary<int, string> _irqs = ((int[])[0, 1, 6, 14, .. options.SerialIrqs])
        .Distinct()
        .ToDictionary(irq => irq, _ => "");
    private int _heapTaken;

    /// <summary>Static buffers are in the kernel's data, so the heap is smaller from the start.</summary>
    public int HeapFree =>
        HeapSize - _heapTaken - (hardware.Buffers == BufferStrategy.Static ? (Counts.Receive + Counts.Transmit) * NetBuffers.Size : 0);

    private (int Receive, int Transmit) Counts =>
        hardware.Buffers switch
        {
            BufferStrategy.None => (0, 0),
            BufferStrategy.Static => hardware.StaticBuffers,
            _ => options.Buffers ?? Hardware.UsualBuffers,
        };

    public static string Hex(MacAddress address, char separator) =>
        string.Join(separator, $"{address.Value:x12}".Chunk(2).Select(pair => new string(pair)));

    public void Probe()
    {
        foreach (var (device, told) in options.Cards)
        {
            var place = $"eth: {device} at 0x{told.Port:x}, irq {told.Irq}{(device == "wd0" ? $", ram 0x{told.Ram:x}" : "")}";
            var mac = Hex(hardware.AddressOf(device), ':');
            var buffers =
                hardware.Buffers == BufferStrategy.Static || (hardware.Buffers == BufferStrategy.Heap && options.Buffers is not null)
                    ? $", bufs {Counts.Receive}r/{Counts.Transmit}t"
                    : "";
            log(
                told.Port == 0 ? $"eth: {device} disabled"
                : Find(device) is not { } card ? $"{place} not found"
                : $"{place}, ({card.Model.Name}) MAC {(device == "wd0" ? mac.ToUpperInvariant() : mac)}"
                    + (device == "3c0" ? $" (HWconf: {card.Port ?? FactoryPort:x}/{card.Irq ?? FactoryIrq})" : "")
                    + $", flags 0x{told.Flags:x}{buffers}"
            );
        }
    }

    /// <summary>Starts a card. Null if it is not there, or if the kernel has said why it cannot be.</summary>
    public (Nic Nic, IDisposable Closer)? Open(string device)
    {
        if (Find(device) is not { } card)
            return null;
        var told = options.Cards[device];
        var needed =
            hardware.Buffers == BufferStrategy.Heap ? (Counts.Receive + Counts.Transmit) * (NetBuffers.Size + NetBuffers.Header) : 0;
        var problem =
            _irqs.GetValueOrDefault(told.Irq, device) != device ? $"{device}: Unable to use IRQ {told.Irq} (errno {Busy})"
            : needed > HeapFree ? "eth: Buffer alloc failed"
            : null;
        if (problem is not null)
        {
            log(problem);
            return null;
        }

        (_irqs[told.Irq], _heapTaken) = (device, needed);
        var model = card.Model.With(told.Flags);
        var isVerbose = device == "wd0" || (told.Flags & CardOptions.Verbose) != 0;
        var nic = new Nic(simulator, cpu, model, hardware.Link, Counts)
        {
            Address = hardware.AddressOf(device),
            // The driver programs a 3Com, and the others have jumpers.
            Interrupts = device == "3c0" || (card.Irq ?? told.Irq) == told.Irq,
            OnOverflow = isVerbose ? () => log($"{device}: Rcv oflow (0x10){(model.Keeps is { } keeps ? $", keep {keeps}" : "")}") : null,
        };
        return (
            nic,
            new Undo(() =>
            {
                nic.Dispose();
                _heapTaken = 0;
                if (!card.KeepsIrq)
                    _irqs.Remove(told.Irq);
            })
        );
    }

    /// <summary>A card answers at the address that it is set to. Only a 3Com can be told another.</summary>
    private InstalledCard? Find(string device) =>
        options.Cards.GetValueOrDefault(device) is { Port: not 0 } told
            ? hardware.Cards.FirstOrDefault(card =>
                card.Model.Device == device && (device == "3c0" || (card.Port ?? told.Port) == told.Port)
            )
            : null;
}

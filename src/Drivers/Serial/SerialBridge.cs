using System.Runtime.InteropServices;
using Conformance.Stack.Simulation;

namespace Conformance.Drivers.Serial;

/// <summary>Joins one end of a simulated serial line to the real world. Bytes cross at the line's speed, in both directions.</summary>
internal static class SerialBridge
{
    // Bytes that arrive within this time are written together, which saves a system call for each.
    private static readonly TimeSpan Gathering = TimeSpan.FromMilliseconds(2);

    /// <summary>Runs inside the simulation, until it is cancelled.</summary>
    public static async Task RunAsync(
        Simulator simulator,
        WallClockPacer pacer,
        SerialEnd end,
        ISerialOutlet outlet,
        CancellationToken stop
    )
    {
        var arrived = new List<byte>();
        var handOver = new Alarm(simulator, () =>
        {
            outlet.Write(CollectionsMarshal.AsSpan(arrived));
            arrived.Clear();
        });
        end.Receiver = value =>
        {
            arrived.Add(value);
            if (!handOver.IsSet)
                handOver.SetAfter(Gathering);
        };

        // We take no more than the line is about to carry, so that the sender is held back as by a real port.
        var block = new byte[256];
        while (true)
        {
            var count = await pacer.EnterAsync(outlet.ReadAsync(block, stop));
            await end.WriteAsync(block.AsMemory(0, count), stop);
        }
    }
}

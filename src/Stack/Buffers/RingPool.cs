using System.Numerics;

namespace Conformance.Stack.Buffers;

/// <summary>
/// Spare buffers whose lengths are powers of two. The runtime's shared pool keeps a few dozen of each length, and thousands of
/// connections need more. The last one returned goes out first, while it is still in the cache.
/// </summary>
internal static class RingPool
{
    // Enough for two thousand of the smallest buffers, while a thread that has gone idle keeps only a few megabytes of each length.
    private const int SpareBytesOfEachLength = 4 << 20;

    // A simulation is one thread.
    [ThreadStatic]
    private static Stack<byte[]>?[]? _spares;

    public static byte[] Rent(int length) => Spares(length).TryPop(out var buffer) ? buffer : new byte[length];

    public static void Return(byte[] buffer)
    {
        if (Spares(buffer.Length) is var spares && (long)spares.Count * buffer.Length < SpareBytesOfEachLength)
            spares.Push(buffer);
    }

    private static Stack<byte[]> Spares(int length) => (_spares ??= new Stack<byte[]>?[32])[BitOperations.Log2((uint)length)] ??= new();
}

using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace Conformance.Stack.Buffers;

/// <summary>Asks for memory before it is needed, so that the processor waits for its cache misses together and not one by one.</summary>
internal static class Prefetch
{
    private const int CacheLine = 64;

    /// <summary>
    /// Fetches an object together with those that were made just before and after it, which the collector keeps side by side. It is
    /// only a hint: nothing is read, so a wrong address does no harm.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe void Around<T>(ref T field, int bytesBefore, int bytesAfter)
    {
        if (!Sse.IsSupported)
            return;
        var address = (byte*)Unsafe.AsPointer(ref field);
        for (var offset = -bytesBefore; offset <= bytesAfter; offset += CacheLine)
            Sse.Prefetch0(address + offset);
    }
}

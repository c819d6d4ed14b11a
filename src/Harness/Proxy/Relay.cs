using Conformance.Stack.Sockets;

namespace Conformance.Harness.Proxy;

/// <summary>Carries the bytes that one connection reads to another, until the first has no more.</summary>
internal delegate Task Carrier(Connection from, Connection to, CancellationToken cancellation);

/// <summary>Joins two connections. A FIN is passed on as a FIN, and a failure as a reset.</summary>
internal static class Relay
{
    private const int Block = 16 * 1024;

    public static async Task CopyAsync(Connection from, Connection to, CancellationToken cancellation)
    {
        var buffer = new byte[Block];
        while (await from.ReadAsync(buffer, cancellation) is > 0 and var count)
            await to.WriteAsync(buffer.AsMemory(0, count), cancellation);
    }

    /// <summary>Returns what broke it, or null if both directions ended in order.</summary>
    public static async Task<string?> RunAsync(Connection one, Connection other, Carrier there, Carrier back, CancellationToken stop)
    {
        string? failure = null;
        async Task CarryAsync(Carrier carry, Connection from, Connection to)
        {
            try
            {
                await carry(from, to, stop);
                to.ShutdownSend();
            }
            catch (Exception error) when (error is IOException or OperationCanceledException or ObjectDisposedException)
            {
                if (failure is not null)
                    return;
                failure = error.Message;
                one.Abort();
                other.Abort();
            }
        }

        await Task.WhenAll(CarryAsync(there, one, other), CarryAsync(back, other, one));
        return failure;
    }
}

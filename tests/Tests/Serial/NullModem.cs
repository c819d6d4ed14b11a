using Conformance.Drivers.Serial;

namespace Conformance.Tests.Serial;

/// <summary>Two pseudo-terminals with a cable between them, which may flip a bit at regular distances.</summary>
internal sealed class NullModem : IAsyncDisposable
{
    private readonly PseudoTerminalOutlet _left = new(null);
    private readonly PseudoTerminalOutlet _right = new(null);
    private readonly CancellationTokenSource _stop = new();
    private readonly Task _carrying;
    private int _damaged;

    /// <param name="distance">The bytes from one damaged byte to the next. Null for a clean cable.</param>
    public NullModem(int? distance) => _carrying = Task.WhenAll(CarryAsync(_left, _right, distance), CarryAsync(_right, _left, distance));

    public string Left => _left.Name;

    public string Right => _right.Name;

    public int Damaged => _damaged;

    /// <summary>Runs a command with its standard input and output on a terminal, which becomes its own.</summary>
    public static Task<Ran> RunOnAsync(string terminal, string directory, string command) =>
        Outside.RunAsync("sh", ["-c", $"exec setsid -wc {command} <>{terminal} >&0"], directory);

    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync();
        await _carrying.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _left.Dispose();
        _right.Dispose();
        _stop.Dispose();
    }

    private async Task CarryAsync(PseudoTerminalOutlet from, PseudoTerminalOutlet to, int? distance)
    {
        var block = new byte[4096];
        var carried = 0;
        while (true)
        {
            var count = await from.ReadAsync(block, _stop.Token);
            for (var i = 0; i < count; i++)
            {
                if (++carried % distance == 0)
                    block[i] ^= (byte)(1 << (Interlocked.Increment(ref _damaged) % 8));
            }

            to.Write(block.AsSpan(0, count));
        }
    }
}

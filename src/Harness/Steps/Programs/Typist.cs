using Conformance.Drivers.Serial;
using Conformance.Stack.Simulation;

namespace Conformance.Harness.Steps.Programs;

/// <summary>Somebody at a simulated terminal, who types each line when it is asked for.</summary>
internal sealed class Typist(TerminalDriver terminal, Screen screen, TimeProvider clock)
{
    /// <summary>How long a prompt is waited for.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromMinutes(10);

    // For a program that hands the line on and is ready for more at once, as telnet does.
    private static readonly TimeSpan Glance = TimeSpan.FromSeconds(0.25);

    public TerminalDriver Terminal => terminal;

    public Screen Screen => screen;

    public async Task TypeAsync(byte[] keys)
    {
        var isLineStart = true;
        foreach (var key in keys)
        {
            if (isLineStart)
                await AwaitPromptAsync();
            terminal.Type(key);
            isLineStart = key is < 0x20 and not 0x1B;
        }
    }

    public async Task AwaitPromptAsync()
    {
        using var deadline = new Deadline(clock, Patience, CancellationToken.None);
        await terminal.HungerAsync(deadline.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await clock.DelayAsync(Glance);
    }
}

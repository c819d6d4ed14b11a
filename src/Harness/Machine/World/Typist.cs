using Conformance.Drivers.Serial;
using Conformance.Stack.Simulation;

namespace Conformance.Harness.Machine.World;

/// <summary>Somebody at a simulated terminal, who types each line when it is asked for.</summary>
internal sealed class Typist(TerminalDriver terminal, Screen screen, TimeProvider clock)
{
    // A prompt may come only after a long transfer on a slow line, and virtual time costs nothing.
    private static readonly TimeSpan PromptTimeout = TimeSpan.FromMinutes(10);

    // A program such as telnet passes a line on and reads again at once, so its answer needs time to arrive.
    private static readonly TimeSpan AnswerTime = TimeSpan.FromSeconds(0.25);

    public Screen Screen => screen;

    /// <summary>The serial line that the keys go down, if they do not reach the terminal's driver at once.</summary>
    public SerialEnd? Line { get; init; }

    public void Press(byte key)
    {
        if (Line is null)
            terminal.Type(key);
        else
            Line.Write([key]);
    }

    public async Task TypeAsync(byte[] keys)
    {
        var isLineStart = true;
        foreach (var key in keys)
        {
            if (isLineStart)
                await AwaitPromptAsync();
            Press(key);
            // Every control key ends an input, except ESC, which starts a sequence.
            isLineStart = key is < 0x20 and not 0x1B;
        }
    }

    public async Task AwaitPromptAsync()
    {
        using var deadline = new Deadline(clock, PromptTimeout, CancellationToken.None);
        do
        {
            await terminal.HungerAsync(deadline.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await clock.DelayAsync(AnswerTime);
        } while (!deadline.Expired && (!terminal.IsHungry || Line?.Backlog + Line?.Peer.Backlog > 0));
    }
}

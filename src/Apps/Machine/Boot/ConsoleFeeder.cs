using Conformance.Apps.Files;
using Conformance.Drivers.Serial;
using Conformance.Stack.Simulation;

namespace Conformance.Apps.Machine.Boot;

/// <summary>Types a stream at the machine's console.</summary>
internal sealed class ConsoleFeeder(TerminalDriver console, TimeProvider clock, Func<CancellationToken, ValueTask<byte?>> next)
{
    private static readonly TimeSpan Retry = TimeSpan.FromMilliseconds(5),
        Answer = TimeSpan.FromMilliseconds(300);

    /// <summary>
    /// Whether the program that reads only hands the keys on, as telnet does, and so asks for more before any answer has come.
    /// </summary>
    public required Func<bool> IsRelayed { get; init; }

    /// <summary>From a keyboard: every key at once, so that Ctrl-C gets through to a busy program.</summary>
    public async Task FromKeyboardAsync(CancellationToken cancellation)
    {
        while (await next(cancellation) is { } key)
        {
            // A program that reads can take a long paste, so that is worth a short wait.
            for (var tries = 0; console.Room <= 1 && !console.IsHungry && tries < 200; tries++)
                await clock.DelayAsync(Retry, cancellation);
            console.Type(key == '\r' ? (byte)'\n' : key);
        }
    }

    /// <summary>From a script: each line when it is asked for, so that the screen reads as if somebody had typed it.</summary>
    /// <exception cref="LimitException">A line is longer than the terminal holds.</exception>
    public async Task FromScriptAsync(CancellationToken cancellation)
    {
        var isLineStart = true;
        // A last line that has no end gets one.
        while ((await next(cancellation) ?? (isLineStart ? null : (byte)'\n')) is { } key)
        {
            if (isLineStart || console.Room <= 1)
                await AwaitPromptAsync(cancellation);
            // sercat takes Ctrl-D for the end only if it comes alone.
            var pause = key == TerminalDriver.EndKey ? 2 * Transfer.Sercat.Gap : TimeSpan.Zero;
            if (pause > TimeSpan.Zero)
                await clock.DelayAsync(pause, cancellation);
            if (!console.Type(key == '\r' ? (byte)'\n' : key))
                throw new LimitException($"a line of the input is longer than {TerminalDriver.MaxInput - 1} bytes");
            if (pause > TimeSpan.Zero)
                await clock.DelayAsync(pause, cancellation);
            isLineStart = key is (byte)'\n' or (byte)'\r' or TerminalDriver.EndKey;
        }
        await AwaitPromptAsync(cancellation);
    }

    private async Task AwaitPromptAsync(CancellationToken cancellation)
    {
        await console.HungerAsync(cancellation);
        if (!IsRelayed())
            return;
        await clock.DelayAsync(Answer, cancellation);
        await console.HungerAsync(cancellation);
    }
}

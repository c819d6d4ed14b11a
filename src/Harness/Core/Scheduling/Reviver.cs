using Conformance.Harness.Text;

namespace Conformance.Harness.Core.Scheduling;

/// <summary>Brings a target into service: with the user's command if there is one, and otherwise by waiting.</summary>
internal sealed class Reviver(IRevivableTarget target, ITargetControl? control)
{
    // Enough for an emulated machine to boot, or for a server that is compiled when it starts.
    private static readonly TimeSpan BootTime = TimeSpan.FromMinutes(2);

    // A supervisor or a watchdog that is going to bring the target back usually does so within a few of its timeouts.
    private const int TimeoutsToRecover = 3;

    // A server may be unable to bind its port at once after it was killed.
    private const int StartsPerRestart = 5;

    public bool CanRestart => control is not null;

    /// <summary>How often the target has been brought back.</summary>
    public int Revivals { get; private set; }

    /// <summary>Why the target could not be brought back, if there is more to say than that it stayed silent.</summary>
    public string? Problem { get; private set; }

    private bool HasEnded => control?.Ending is not null;

    /// <exception cref="InputException">The target ended or stayed silent.</exception>
    public async Task StartAsync(CancellationToken cancellation)
    {
        if (control is null)
            return;
        await control.StartAsync(cancellation);
        // If another process has the port, that one answers at once, and ours is about to give up.
        var isSuspiciouslyQuick = await target.AwaitServiceAsync(TimeSpan.Zero, () => HasEnded, cancellation);
        if (isSuspiciouslyQuick)
            control.AwaitEnding();
        if ((isSuspiciouslyQuick || await target.AwaitServiceAsync(BootTime, () => HasEnded, cancellation)) && !HasEnded)
        {
            control.NoteServing();
            return;
        }

        control.AwaitEnding();
        var what = control.Ending is { } ending
            ? $"ended with {ending} before it served"
            : $"did not answer within {BootTime.TotalSeconds} s";
        var output = control.Output() is { Count: > 0 } lines ? $"; its last output was: {string.Join(" | ", lines.TakeLast(5))}" : "";
        throw new InputException($"{target.Name}: the target {what}{output}");
    }

    /// <summary>Whether the target serves now.</summary>
    public async Task<bool> IsServingAsync(CancellationToken cancellation) =>
        !HasEnded && await target.AwaitServiceAsync(TimeSpan.Zero, () => HasEnded, cancellation);

    /// <summary>False if the target does not come back.</summary>
    public async Task<bool> ReviveAsync(CancellationToken cancellation)
    {
        // A fragile target may stumble again at once, and another start usually helps.
        for (var tries = 0; tries < (CanRestart ? 2 : 1); tries++)
        {
            try
            {
                Problem = null;
                if (!await BringBackAsync(cancellation))
                    return false;
                control?.NoteServing();
                await target.ResumeAsync(cancellation);
                Revivals++;
                return true;
            }
            catch (InputException error)
            {
                Problem = error.Message;
            }
        }

        return false;
    }

    private async Task<bool> BringBackAsync(CancellationToken cancellation)
    {
        if (control is null)
            return await target.AwaitServiceAsync(target.Timeout * TimeoutsToRecover, () => false, cancellation);
        for (var starts = 0; starts < StartsPerRestart; starts++)
        {
            target.Release();
            if (starts > 0)
                await Task.Delay(TimeSpan.FromSeconds(starts), cancellation);
            await control.RestartAsync(cancellation);
            if (await target.AwaitServiceAsync(BootTime, () => HasEnded, cancellation))
                return true;
            if (!HasEnded)
                break;
        }

        Problem = control.Ending is { } ending ? $"it ended again with {ending}" : "it did not answer after the restart";
        return false;
    }
}

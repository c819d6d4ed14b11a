using Conformance.Harness.Core.Scheduling;
using Conformance.Harness.Text;

namespace Conformance.Harness.Processes;

/// <summary>Starts and restarts a target with the commands of --start and --restart.</summary>
/// <param name="start">Runs for as long as the target does. Null if the target runs without our help.</param>
/// <param name="restart">Runs to its end, after which the target comes back. Null to end the first command and run it again.</param>
/// <param name="hide">Takes the password out of a line of output.</param>
internal sealed class CommandControl(string? start, string? restart, Func<string, string> hide) : ITargetControl
{
    // A client sees a crash a moment before the process has gone.
    private static readonly TimeSpan TimeToDie = TimeSpan.FromMilliseconds(300);

    // Flashing and resetting a board takes less than this.
    private static readonly TimeSpan LongestRestart = TimeSpan.FromMinutes(5);

    private readonly OutputTail _output = new(hide);
    private ProcessGroup? _target;
    private bool _staysInFront;

    // A command that starts a daemon ends with status 0 and has not failed.
    public string? Ending => _target?.ExitStatus is { } status && (status != 0 || _staysInFront) ? ProcessGroup.Describe(status) : null;

    public long LinesPrinted => _output.Count;

    public IReadOnlyList<string> Output(long after = 0) => _output.After(after);

    public void AwaitEnding() => _target?.EndsWithin(TimeToDie);

    public Task StartAsync(CancellationToken cancellation)
    {
        _staysInFront = false;
        _output.Clear();
        _target = start is null ? null : new ProcessGroup(start, _output, endsWithUs: true);
        return Task.CompletedTask;
    }

    public void NoteServing() => _staysInFront = _target is { ExitStatus: null };

    public async Task RestartAsync(CancellationToken cancellation)
    {
        if (restart is not null)
            await RunToItsEndAsync(restart, cancellation);
        // With both commands, the first may be a console that outlives the device's restart.
        if (restart is not null && Ending is null)
            return;
        await StopAsync();
        await StartAsync(cancellation);
    }

    public async Task StopAsync()
    {
        using var target = _target;
        _target = null;
        await (target?.EndAsync() ?? Task.CompletedTask);
    }

    private async Task RunToItsEndAsync(string command, CancellationToken cancellation)
    {
        var output = new OutputTail(hide);
        using var group = new ProcessGroup(command, output, endsWithUs: false);
        try
        {
            await group.WaitAsync(cancellation).WaitAsync(LongestRestart, CancellationToken.None);
        }
        catch (Exception error) when (error is TimeoutException or OperationCanceledException)
        {
            await group.EndAsync();
            cancellation.ThrowIfCancellationRequested();
            throw new InputException(
                $"the --restart command did not end within {LongestRestart.TotalMinutes} minutes; use --start for one that stays"
            );
        }

        if (group.EndsWithin(TimeSpan.Zero) && group.ExitStatus is { } status and not 0)
        {
            var lastLines = string.Join(" | ", output.After(0).TakeLast(3));
            throw new InputException($"the --restart command ended with {ProcessGroup.Describe(status)}: {lastLines}");
        }
    }
}

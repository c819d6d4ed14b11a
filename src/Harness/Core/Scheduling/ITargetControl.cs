using Conformance.Harness.Text;

namespace Conformance.Harness.Core.Scheduling;

/// <summary>The user's way of starting a target, or of starting it again.</summary>
internal interface ITargetControl
{
    /// <summary>How the process ended, such as "exit status 1". Null if it is running, or if nothing is known about it.</summary>
    string? Ending { get; }

    /// <summary>How many lines the target has printed, in all its lives.</summary>
    long LinesPrinted { get; }

    /// <summary>
    /// The last lines that the target has printed since it was started, leaving out the first <paramref name="after"/> of all.
    /// </summary>
    IReadOnlyList<string> Output(long after = 0);

    /// <summary>Starts the target, unless it runs without our help. It need not be serving yet afterwards.</summary>
    Task StartAsync(CancellationToken cancellation);

    /// <summary>Gives a process that is dying a moment to end, so that its status and its last output are known.</summary>
    void AwaitEnding() { }

    /// <summary>Called when the target has been seen to serve.</summary>
    void NoteServing() { }

    /// <exception cref="InputException">The user's command has failed.</exception>
    Task RestartAsync(CancellationToken cancellation);

    /// <summary>Ends whatever was started.</summary>
    Task StopAsync();
}

namespace Conformance.Harness.Running;

/// <summary>What scenarios run against.</summary>
internal interface ITarget
{
    /// <summary>For reports, so it never holds a password.</summary>
    string Name { get; }

    /// <exception cref="Text.InputException">The target cannot be judged at all.</exception>
    Task OpenAsync(CancellationToken cancellation);

    /// <summary>May be called from several threads at once.</summary>
    Task<Outcome> RunAsync(Scenario scenario, CancellationToken cancellation);

    /// <summary>Undoes what the run changed, even after Ctrl-C. Returns what the user should know.</summary>
    Task<IReadOnlyList<string>> CloseAsync();
}

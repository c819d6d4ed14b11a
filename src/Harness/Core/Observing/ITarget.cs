using Conformance.Harness.Core.Features;

namespace Conformance.Harness.Core.Observing;

/// <summary>
/// What scenarios run against. To judge a protocol of your own, implement this and write steps for it. With a
/// <see cref="ProtocolAttribute"/> and a constructor that takes a <see cref="Uri"/> and a timeout, the class also serves
/// <c>conform check URL --steps ASSEMBLY</c>.
/// </summary>
public interface ITarget
{
    /// <summary>Reports show it, so it must not hold a password.</summary>
    string Name { get; }

    /// <summary>Called once before the first scenario. An exception means that the target cannot be judged at all.</summary>
    Task OpenAsync(CancellationToken cancellation) => Task.CompletedTask;

    /// <summary>Runs a scenario, usually by connecting and calling <see cref="Attempt.RunStepsAsync"/>.</summary>
    /// <remarks>With more than one job it is called from several threads at once.</remarks>
    Task<Observation> ObserveAsync(Scenario scenario, CancellationToken cancellation);

    /// <summary>Called once at the end, even after Ctrl-C, to undo what the run changed. Returns notes for the report.</summary>
    Task<IReadOnlyList<string>> CloseAsync() => Task.FromResult<IReadOnlyList<string>>([]);
}

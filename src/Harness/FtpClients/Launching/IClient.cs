namespace Conformance.Harness.FtpClients.Launching;

/// <summary>How a run of a client ended.</summary>
/// <param name="Command">What was run, for the report.</param>
/// <param name="Status">Its exit status, or null if we had to end it.</param>
/// <param name="Output">Its standard output.</param>
/// <param name="Complaints">The last lines of its standard error, fit for a report.</param>
internal sealed record Ending(string Command, int? Status, byte[] Output, IReadOnlyList<string> Complaints);

/// <summary>An FTP client under judgement: somebody's commands, or one of our own programs in a simulation.</summary>
internal interface IClient
{
    string Name { get; }

    /// <summary>It has a separate way of running with explicit TLS.</summary>
    bool HasTlsCommand { get; }

    /// <summary>Makes an empty directory for one run.</summary>
    Workplace NewWorkplace();

    /// <summary>Why the client cannot be asked for this, or null if it can.</summary>
    string? WhyNot(Request request);

    /// <summary>Runs the client until it ends or <paramref name="stop"/> fires.</summary>
    Task<Ending> RunAsync(Request request, CancellationToken stop);
}

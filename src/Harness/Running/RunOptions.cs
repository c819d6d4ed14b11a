using Conformance.Harness.Ftp.Probe;

namespace Conformance.Harness.Running;

/// <summary>The options of <c>conform check</c>, for <see cref="FeatureSuite"/>.</summary>
public sealed class RunOptions
{
    /// <summary>Runs only the scenarios that match a tag expression, such as <c>@must and not @rfc4217</c>.</summary>
    public string? Tags { get; init; }

    /// <summary>Runs only these ids, and all that continue one of them after a dot.</summary>
    public IReadOnlyList<string> Only { get; init; } = [];

    /// <summary>How long an FTP server may be silent. A target of your own keeps its own time.</summary>
    public TimeSpan Timeout { get; init; } = FtpSite.DefaultTimeout;

    /// <summary>Sends an FTP server no command that changes a file.</summary>
    public bool ReadOnly { get; init; }

    /// <summary>Lets warnings count as failures in the exit status and the reports.</summary>
    public bool Strict { get; init; }

    /// <summary>A file that lists known findings, which are then waived.</summary>
    public string? BaselineFile { get; init; }

    /// <summary>Writes this run's findings to <see cref="BaselineFile"/>.</summary>
    public bool UpdateBaseline { get; init; }

    /// <summary>Where to write the JSON report.</summary>
    public string? JsonFile { get; init; }

    /// <summary>Where to write the JUnit XML report.</summary>
    public string? JUnitFile { get; init; }

    /// <summary>Where to write the Markdown summary.</summary>
    public string? MarkdownFile { get; init; }

    /// <summary>Where to write Cucumber Messages.</summary>
    public string? CucumberFile { get; init; }
}

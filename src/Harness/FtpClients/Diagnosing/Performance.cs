using Conformance.Harness.FtpClients.Launching;
using Conformance.Harness.FtpClients.Serving;

namespace Conformance.Harness.FtpClients.Diagnosing;

/// <summary>Where a client puts what it downloads.</summary>
internal enum Landing
{
    /// <summary>In the file that {file} names.</summary>
    GivenFile,

    /// <summary>In the working directory, under the file's name on the server.</summary>
    SameName,
    Output,
}

/// <summary>How a client is made to use TLS.</summary>
/// <param name="Security">What the server has to do.</param>
/// <param name="Scheme">What the URL starts with.</param>
/// <param name="UsesTlsCommand">The command is that of --tls-get or --tls-put.</param>
internal sealed record Route(Security Security, string Scheme, bool UsesTlsCommand = false)
{
    public static Route Plain { get; } = new(Security.None, "ftp");
}

/// <summary>An errand with all that it needs, apart from the server's part.</summary>
internal sealed record Assignment(Errand Errand, string Path)
{
    public Route Route { get; init; } = Route.Plain;

    public Landing Landing { get; init; }

    /// <summary>What the local file holds beforehand. Null if there is none.</summary>
    public byte[]? LocalFile { get; init; }

    /// <summary>Where the local file is, unless the client writes to its output.</summary>
    public string LocalPath =>
        Landing == Landing.SameName && Errand != Errand.Put ? $"{Workplace.Directory}/{Path.Split('/')[^1]}" : Workplace.File;
}

/// <summary>All that one run of a client has left behind.</summary>
internal sealed record Performance(Assignment Assignment, Ending Ending, Visit Visit, Shelf Shelf)
{
    /// <summary>The files in the working directory and below it, by their paths in the workplace.</summary>
    public required IReadOnlyDictionary<string, byte[]> LocalFiles { get; init; }

    /// <inheritdoc cref="Workplace.Escaped"/>
    public required IReadOnlyList<string> Escaped { get; init; }

    public required TimeSpan Duration { get; init; }

    /// <summary>How long we waited in silence before we ended it, if we did.</summary>
    public required TimeSpan Patience { get; init; }

    public bool Succeeded => Ending.Status == 0;

    /// <summary>What the client has downloaded. Null if it has made no file.</summary>
    public byte[]? Local =>
        Assignment.Landing == Landing.Output ? Ending.Output : LocalFiles.GetValueOrDefault(Assignment.LocalPath) ?? UnderOwnName;

    /// <summary>A client that names the local file itself may change odd characters. One that expands wildcards names it.</summary>
    private byte[]? UnderOwnName =>
        LocalFiles.Count == 1 && (Assignment.Landing == Landing.SameName || Assignment.Path.AsSpan().ContainsAny("*?["))
            ? LocalFiles.Values.First()
            : null;

    /// <summary>Such as: it ended with status 8 and said "...".</summary>
    public string Account
    {
        get
        {
            var how = Ending.Status is { } status ? $"it ended with status {status}" : "it did not end";
            // The lines of a stack trace are indented.
            var complaint = Ending.Complaints.LastOrDefault(line => line is not ("" or [' ', ..] or ['\\', 't', ..]));
            return complaint is null ? how : $"{how} and said \"{complaint}\"";
        }
    }
}

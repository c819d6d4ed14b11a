using Conformance.Apps.Files;

namespace Conformance.Apps.Ftp.Server;

/// <summary>What commands leave behind for later ones. REIN and AUTH replace it with a new one.</summary>
internal sealed class SessionState(FtpServerOptions options)
{
    /// <summary>The last command, to tell whether PASS follows USER and RNTO follows RNFR.</summary>
    public (CommandLine Line, Reply Reply)? Previous { get; set; }

    public string? User { get; set; }

    public string Directory { get; set; } = options.Home;

    public bool IsAscii { get; set; } = true;

    public bool HasRecords { get; set; }

    public long RestartOffset { get; set; }

    public bool EpsvOnly { get; set; }

    public bool HasProtectionBuffer { get; set; } = options.ImplicitTls;

    public bool ProtectsData { get; set; } = options.ImplicitTls;

    public IReadOnlyList<string> Facts { get; set; } = MachineListing.AllFacts;

    public TimeSpan IdleTimeout { get; set; } = options.IdleTimeout;

    public UnixFileMode Umask { get; set; } = UnixFileMode.GroupWrite | UnixFileMode.OtherWrite;

    /// <summary>The pause between transfers that a small client asks for with SITE MDLY.</summary>
    public TimeSpan TransferDelay { get; set; }

    public UnixFileMode NewFileMode => (UnixFileMode)0b110_110_110 & ~Umask;

    public UnixFileMode NewDirectoryMode => Octal.AllPermissions & ~Umask;

    /// <summary>Null when files go on the wire as they are.</summary>
    public Transcoder? NewEncoder() =>
        HasRecords ? new RecordEncoder()
        : IsAscii ? new AsciiEncoder()
        : null;

    public Transcoder? NewDecoder() =>
        HasRecords ? new RecordDecoder()
        : IsAscii ? new AsciiDecoder()
        : null;

    /// <summary>The argument of the last command, if that was <paramref name="verb"/> and asked for a sequel.</summary>
    public string? Pending(string verb) =>
        Previous is var (line, reply) && line.Verb == verb && reply.Code / 100 == 3 ? line.Argument : null;
}

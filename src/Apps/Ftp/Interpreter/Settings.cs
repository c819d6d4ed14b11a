using System.Net.Sockets;

namespace Conformance.Apps.Ftp.Interpreter;

/// <summary>Whose manual decides the flags, the defaults and the words.</summary>
internal enum Dialect
{
    Bsd,
    Netkit,
    Elks,
}

/// <summary>A representation type, by its name in the manual and its code in TYPE.</summary>
internal sealed record TransferType(string Name, string Code)
{
    public static readonly TransferType Ascii = new("ascii", "A"),
        Binary = new("binary", "I"),
        Tenex = new("tenex", "L 8");
}

/// <summary>What is either on or off.</summary>
internal enum Toggle
{
    AutoLogin,
    Anonymous,
    Bell,
    Case,
    CarriageReturns,
    Editing,
    Extended,
    Gate,
    Globbing,
    Hash,
    Passive,
    Preserve,
    Progress,
    Prompting,
    Qemu,
    QuoteControls,
    Restrict,
    SendPort,
    Trace,
    UniqueLocal,
    UniqueRemote,
    Verbose,
}

/// <summary>What the flags and the commands of ftp change.</summary>
internal sealed class Settings(Dialect dialect)
{
    public const int MaxElksDebug = 4;

    private readonly HashSet<Toggle> _on = [Toggle.AutoLogin, Toggle.CarriageReturns, Toggle.Globbing, Toggle.Prompting, Toggle.SendPort];

    public Dialect Dialect => dialect;

    public bool IsElks => dialect == Dialect.Elks;

    public int Debug { get; set; }

    // ELKS has one scale for both.
    public bool ShowsReplies => IsElks ? Debug >= 1 : this[Toggle.Verbose];

    public bool ShowsCommands => Debug >= (IsElks ? 2 : 1);

    public bool ShowsBlocks => IsElks ? Debug >= 3 : this[Toggle.Trace];

    /// <summary>Null until the user chooses, and the server's kind decides meanwhile.</summary>
    public TransferType? Type { get; set; }

    public int HashSize { get; set; } = 1024;

    /// <summary>For the next get or put.</summary>
    public long RestartAt { get; set; }

    /// <summary>The pause between the files of an mput.</summary>
    public TimeSpan Delay { get; set; }

    public AddressFamily Family { get; set; }

    public string? Source { get; set; }

    /// <summary>Null leaves it to the kind of FTP.</summary>
    public int? Port { get; set; }

    /// <summary>For a server that is named without ftpes:// or ftps://.</summary>
    public Client.TlsMode Security { get; set; }

    /// <summary>The value of --cacert.</summary>
    public string? RootsFile { get; set; }

    public string? GateHost { get; set; }

    public int GatePort { get; set; } = Client.FtpClient.DefaultPort;

    public string? User { get; set; }

    public string? Password { get; set; }

    public bool this[Toggle toggle]
    {
        get => _on.Contains(toggle);
        set => _ = value ? _on.Add(toggle) : _on.Remove(toggle);
    }
}

using System.Net.Security;
using System.Security.Authentication;

namespace Conformance.Harness.FtpClients.Serving;

internal enum Security
{
    None,

    /// <summary>The client may ask for TLS with AUTH.</summary>
    Explicit,

    /// <summary>The connection starts with TLS.</summary>
    Implicit,
}

/// <summary>What is done to every reply.</summary>
internal enum ReplyStyle
{
    Plain,
    ByteByByte,
    CutInLineEnd,
    CutAfterCode,
    MultiLine,
}

/// <summary>How the data and the two replies of a transfer follow one another.</summary>
internal enum TransferOrder
{
    Usual,
    ConnectionFirst,
    DataFirst,
    FinalFirst,
    RepliesTogether,
}

/// <summary>How a data connection ends before all the data has crossed it.</summary>
internal sealed record Cut(int After, bool IsReset);

/// <summary>What the server has and does in one scenario. By default it is an ordinary server with the usual extensions.</summary>
internal sealed class ServerPlan
{
    /// <summary>These three stand beside the verbs as moments at which the server says something.</summary>
    public const string Greeting = "the greeting", Start = "the start of the transfer", End = "the end of the transfer";

    /// <summary>The moment at which the server says, unprompted by the plan, that a transfer was aborted.</summary>
    public const string Aborted = "aborted";

    public string User { get; set; } = "tester";

    public string Password { get; set; } = "secret";

    /// <summary>By absolute path. A directory exists if a file lies below it.</summary>
    public Dictionary<string, byte[]> Files { get; } = [];

    /// <summary>The verbs of the transfer that the scenario is about. A client may make others beside it.</summary>
    public string[] SubjectVerbs { get; set; } = [];

    /// <summary>Replies in place of the usual ones, by verb or moment. One that refuses also prevents the command's effect.</summary>
    public Dictionary<string, string> Replies { get; } = [];

    public Dictionary<string, TimeSpan> Delays { get; } = [];

    /// <summary>At these verbs or moments the server hangs up and says nothing.</summary>
    public HashSet<string> HangUps { get; } = [];

    /// <summary>After its reply at these, it hangs up.</summary>
    public HashSet<string> LastWords { get; } = [];

    public Func<string, bool> Knows { get; set; } = _ => true;

    public string UnknownReply { get; set; } = "500 Unknown command.";

    public ReplyStyle Style { get; set; }

    public TransferOrder Order { get; set; }

    public Cut? Cut { get; set; }

    /// <summary>The data goes in pieces of this size, with a pause after each.</summary>
    public (int Size, TimeSpan Pause)? Pace { get; set; }

    /// <summary>In active mode it connects as soon as it hears PORT, as ELKS's ftpd does.</summary>
    public bool ConnectsAtPort { get; set; }

    /// <summary>Something answers at the passive port of the other address.</summary>
    public bool ListensElsewhere { get; set; }

    /// <summary>What a listing verb brings, in place of the true listing.</summary>
    public Dictionary<string, string> Listings { get; } = [];

    /// <summary>Further names in every listing. Each can be downloaded, whatever it holds.</summary>
    public List<string> ListedNames { get; } = [];

    public Security Security { get; set; }

    public CertificateKind Certificate { get; set; }

    /// <summary>The certificate of that kind, from the time that the server starts. Null without TLS.</summary>
    public SslStreamCertificateContext? Credentials { get; set; }

    public SslProtocols TlsVersions { get; set; }

    public bool DemandsResumption { get; set; }

    public bool OmitsCloseNotify { get; set; }
}

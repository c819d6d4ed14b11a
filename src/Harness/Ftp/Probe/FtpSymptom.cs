using Conformance.Harness.Core.Observing;

namespace Conformance.Harness.Ftp.Probe;

/// <summary>The ways in which an FTP server goes wrong.</summary>
internal enum Trouble
{
    /// <summary>None of the others.</summary>
    Other,

    // These are seen in the reply to one command.
    Refusal,
    Acceptance,
    WrongCode,
    WrongText,
    MissingCommand,
    Silence,
    HangUp,
    ExtraReply,
    EndlessReply,

    // These concern the data connection or TLS.
    EndlessData,
    NoPortOffered,
    PassivePortClosed,
    ActiveStall,
    PassiveStall,

    /// <summary>A transfer command succeeded without a data connection.</summary>
    NoTransfer,
    ControlHandshake,
    DataHandshake,
    NoCloseNotify,

    // These are seen afterwards, in what the commands brought about.
    WrongData,
    LostFile,

    /// <summary>The data is right, but there is more or less of it than the server led us to expect.</summary>
    WrongLength,

    /// <summary>A file or directory is there that should not be, or a directory is not.</summary>
    WrongEntry,
    WrongDirectory,
    WrongListing,

    /// <summary>A port or a connection that has no more use stays open.</summary>
    LeftOpen,
}

/// <summary>How data differs from what it should be.</summary>
internal enum Damage
{
    /// <summary>It does not, or the step cannot tell how.</summary>
    None,

    /// <summary>Only its end is missing.</summary>
    Cut,

    /// <summary>Only carriage returns were added or removed.</summary>
    LineEnds,
    Altered,
}

/// <summary>A kind of trouble, with the command and the reply code where those tell two faults apart.</summary>
internal sealed record FtpSymptom(Trouble Trouble, string Verb = "", int Code = 0) : Symptom
{
    public Damage Damage { get; init; }

    /// <summary>What a step looked for in a text.</summary>
    public string? Sought { get; init; }

    /// <summary>Extra replies in the same words come from one place in a server, whichever command they follow.</summary>
    public static FtpSymptom ExtraReply(string line) => new(Trouble.ExtraReply) { Sought = line };

    /// <summary>The server keeps a client waiting.</summary>
    public bool IsHang =>
        Trouble is Trouble.Silence or Trouble.ActiveStall or Trouble.PassiveStall or Trouble.EndlessReply or Trouble.EndlessData;

    /// <summary>It shows in the outcome of several commands, so no single one of them is to blame.</summary>
    public bool IsAftermath => Trouble is Trouble.Other or >= Trouble.WrongData;
}

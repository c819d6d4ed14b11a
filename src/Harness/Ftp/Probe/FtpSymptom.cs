using Conformance.Harness.Core.Observing;

namespace Conformance.Harness.Ftp.Probe;

/// <summary>The ways in which an FTP server goes wrong that tend to recur in many scenarios.</summary>
internal enum Trouble
{
    /// <summary>None of the others.</summary>
    Other,
    Refusal,
    Forbidden,
    Silence,
    HangUp,
    ExtraReply,
    EndlessReply,
    EndlessData,
    NoPortOffered,
    PassivePortClosed,
    ActiveStall,
    PassiveStall,

    /// <summary>A transfer command succeeded without a data connection.</summary>
    NoTransfer,
    ControlHandshake,
    DataHandshake,

    /// <summary>Even a plain upload and download corrupts the data.</summary>
    Corruption,
}

/// <summary>A kind of trouble, with the command and the reply code where those tell two faults apart.</summary>
internal sealed record FtpSymptom(Trouble Trouble, string Verb = "", int Code = 0) : Symptom;

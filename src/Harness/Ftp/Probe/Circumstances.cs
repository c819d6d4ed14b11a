namespace Conformance.Harness.Ftp.Probe;

/// <summary>What is unusual about a command. Faults hide behind these, so two violations that share one may share a cause.</summary>
[Flags]
internal enum Circumstances
{
    None = 0,

    // How it arrives.
    LowerCaseVerb = 1 << 0,
    LowerCaseParameter = 1 << 1,
    Pipelined = 1 << 2,
    Split = 1 << 3,
    Telnet = 1 << 4,

    // The state of the session.
    BeforeLogin = 1 << 5,
    DuringTransfer = 1 << 6,
    OtherDataMode = 1 << 7,
    Protected = 1 << 8,
    TextType = 1 << 9,
    Offset = 1 << 10,

    /// <summary>The server refused it and then hung up.</summary>
    RefusedFirst = 1 << 11,

    // The form of its name.
    Space = 1 << 12,
    NonAscii = 1 << 13,
    Punctuation = 1 << 14,
    LongName = 1 << 15,
    Path = 1 << 16,

    // What its name stands for.
    Missing = 1 << 17,
    Existing = 1 << 18,
    WrongKind = 1 << 19,
    NoName = 1 << 20,

    OddArrival = Pipelined | Split | Telnet,
    OddName = Space | NonAscii | Punctuation | LongName,

    /// <summary>Those that a server handles in one place for all commands, so that one fault there breaks many.</summary>
    CommonToAllVerbs =
        LowerCaseVerb | LowerCaseParameter | OddArrival | BeforeLogin | OtherDataMode | Protected | RefusedFirst | OddName | Path,
}

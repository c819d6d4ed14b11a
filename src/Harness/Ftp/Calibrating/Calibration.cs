using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.Probe;

namespace Conformance.Harness.Ftp.Calibrating;

/// <summary>The kinds of fault that an experiment can show to be behind a violation.</summary>
internal enum DefectKind
{
    /// <summary>A command fails in its plainest use.</summary>
    Command,

    /// <summary>A transfer goes wrong only if its session has had another.</summary>
    SecondTransfer,

    /// <summary>TYPE, MODE or STRU accepts a value that does not exist.</summary>
    AnyParameter,

    /// <summary>ASCII type leaves line ends as they are.</summary>
    KeepsLineEnds,

    /// <summary>Whatever it refuses, it then hangs up.</summary>
    HangsUpAfterRefusals,

    /// <summary>A plain upload and download damages the data.</summary>
    Corruption,

    /// <summary>Something goes wrong only after other commands in the same session.</summary>
    SessionHistory,

    /// <summary>Something goes wrong only with one way of setting up data connections.</summary>
    DataCommand,
}

/// <summary>A fault that an experiment has shown. Violations that have the same defect behind them are one finding.</summary>
internal sealed record Defect(DefectKind Kind, string Verb = "")
{
    /// <summary>For a second transfer, the command of the first.</summary>
    public string Earlier { get; init; } = "";

    public Damage Damage { get; init; }
}

/// <summary>
/// Which instruments work on a server. An instrument is a command that steps use to find something out, as they use NOOP to see that
/// a session is alive. Until the <see cref="Calibrator"/> has run, all are taken to work.
/// </summary>
internal sealed class Calibration
{
    /// <summary>A command that succeeds and changes nothing, or null if none does.</summary>
    public string? Noop { get; set; } = "NOOP";

    /// <summary>What went wrong with a plain upload, if anything did.</summary>
    public ViolationException? UploadFailure { get; set; }

    /// <summary>What went wrong with a plain download, if anything did.</summary>
    public ViolationException? DownloadFailure { get; set; }

    /// <summary>A second way of setting up data connections that works, if there is one.</summary>
    public string? OtherDataCommand { get; set; }

    /// <summary>The code with which RETR refuses a missing file. Null if it does not refuse one.</summary>
    public int? MissingFileCode { get; set; } = 550;

    /// <summary>SIZE gives the size of a file and refuses a missing one.</summary>
    public bool SizeShowsFiles { get; set; } = true;

    /// <summary>The listing commands that name every file.</summary>
    public List<string> FileListings { get; set; } = ["LIST", "NLST"];

    /// <summary>The listing commands that also name directories.</summary>
    public List<string> DirectoryListings { get; set; } = ["LIST"];

    /// <summary>CWD enters a directory, and refuses a file and a missing name.</summary>
    public bool CwdShowsDirectories { get; set; } = true;

    /// <summary>Two sessions can each have a data connection ready, and get their own transfers over them.</summary>
    public bool KeepsSessionsApart { get; set; }

    /// <summary>A name such as sub/a means a file in a directory.</summary>
    public bool TakesSlashes { get; set; } = true;

    /// <summary>The forms of name, among spaces and non-ASCII letters, under which it stores no file.</summary>
    public Circumstances RefusedNames { get; set; }

    /// <summary>The commands among TYPE, MODE and STRU that accept any value.</summary>
    public HashSet<string> AcceptsAnyParameter { get; } = [];

    public HashSet<Defect> Defects { get; } = [];

    /// <summary>A session can be trusted with one transfer only.</summary>
    public bool NeedsNewSessions => Defects.Any(defect => defect.Kind == DefectKind.SecondTransfer);

    /// <summary>At least one kind of refusal leaves the session unfit for more.</summary>
    public bool SuffersFromRefusals { get; set; }

    public bool HangsUpAfterRefusals => Defects.Contains(new Defect(DefectKind.HangsUpAfterRefusals));

    /// <summary>Whether the command was seen to fail in its plainest use.</summary>
    public bool IsBroken(string verb) => Defects.Contains(new Defect(DefectKind.Command, verb));
}

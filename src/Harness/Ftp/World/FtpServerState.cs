using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.Calibrating;
using Conformance.Harness.Ftp.Probe;

namespace Conformance.Harness.Ftp.World;

/// <summary>What all the scenarios of a run against one FTP server share.</summary>
internal sealed class FtpServerState(FtpSite site)
{
    // Words that servers' replies and our messages use in any case. A password that is one of them stands out only if it is hidden.
    private const string EverydayWords =
        "user pass password login logged name okay ready service server client file files directory folder path command data connection "
        + "transfer complete passive active mode type binary ascii image stream port opening closing entering please welcome goodbye "
        + "error failed denied permission such found created removed deleted successful system unix status help list size quit noop "
        + "conform expected answered reply success refusal timeout bytes holds";

    public FtpSite Site => site;

    public ServerKnowledge Knowledge { get; } = new();

    public Scratch Scratch { get; } = new(site);

    public Calibration Calibration { get; set; } = new();

    /// <summary>A mask for one conversation.</summary>
    public SecretMask NewMask()
    {
        var mask = new SecretMask(site.Url.IsAnonymous && site.Url.Password is null ? null : site.Password) { Introducer = "PASS" };
        mask.NotePublic($"{site.User} {site.Url} {EverydayWords}");
        return mask;
    }

    /// <summary>For work outside any scenario, which leaves no trace in the report.</summary>
    public ProbeContext NewQuietContext(bool isCareful, CancellationToken cancellation) =>
        new(site, Knowledge, new Conversation(NewMask()) { IsMuted = true, Account = site.Url.Account }, _ => { })
        {
            Cancellation = cancellation,
            IsCareful = isCareful,
        };
}

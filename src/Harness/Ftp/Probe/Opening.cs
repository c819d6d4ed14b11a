namespace Conformance.Harness.Ftp.Probe;

/// <summary>How far a new session is taken.</summary>
internal sealed record Opening(bool LogIn, FtpSecurity Security)
{
    /// <summary>Marks its lines in the conversation when there are several clients.</summary>
    public string Label { get; init; } = "";

    /// <summary>Another of our sessions is open, so being turned away only means that the server takes one client.</summary>
    public bool IsSecond { get; init; }

    /// <summary>The server has not been reached before, so a failure is more likely a wrong URL than a busy server.</summary>
    public bool IsFirst { get; init; }

    public static Opening LoggedIn(FtpSite site) => new(LogIn: true, site.Url.Security);
}

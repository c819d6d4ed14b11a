namespace Conformance.Apps.Ftp.Client;

/// <summary>When TLS starts on a control connection.</summary>
internal enum TlsMode
{
    None,

    /// <summary>After AUTH TLS (RFC 4217).</summary>
    Explicit,

    /// <summary>Before the greeting.</summary>
    Implicit,
}

/// <summary>The URL schemes of FTP.</summary>
internal static class FtpSchemes
{
    private const int ImplicitTlsPort = 990;

    /// <summary>Null if the scheme is not one of FTP's.</summary>
    public static TlsMode? SecurityOf(string scheme) =>
        scheme switch
        {
            "ftp" => TlsMode.None,
            "ftpes" => TlsMode.Explicit,
            "ftps" => TlsMode.Implicit,
            _ => null,
        };

    public static int PortOf(TlsMode security) => security == TlsMode.Implicit ? ImplicitTlsPort : FtpClient.DefaultPort;
}

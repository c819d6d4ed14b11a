namespace Conformance.Harness.Ftp.Probe;

/// <summary>The families of FTP commands.</summary>
internal static class Verbs
{
    public static bool IsUpload(string verb) => verb is "STOR" or "APPE" or "STOU";

    public static bool IsListing(string verb) => verb is "LIST" or "NLST" or "MLSD";

    public static bool IsTransfer(string verb) => verb == "RETR" || IsUpload(verb) || IsListing(verb);

    public static bool SetsUpData(string verb) => verb is "PASV" or "EPSV" or "PORT" or "EPRT";

    public static bool SetsParameter(string verb) => verb is "TYPE" or "MODE" or "STRU";

    public static bool ChangesDirectory(string verb) => Standard(verb) is "CWD" or "CDUP";

    public static bool TakesPath(string verb) =>
        (IsTransfer(verb) && verb != "STOU")
        || Standard(verb) is "DELE" or "RNFR" or "RNTO" or "MKD" or "RMD" or "CWD" or "MLST" or "SIZE" or "MDTM" or "STAT";

    /// <summary>The name in RFC 959 of a command that also has an experimental one.</summary>
    public static string Standard(string verb) =>
        verb switch
        {
            "XMKD" or "XRMD" or "XPWD" or "XCWD" => verb[1..],
            "XCUP" => "CDUP",
            _ => verb,
        };
}

namespace Conformance.Site;

/// <summary>The versions of the well-known servers and clients that CI installs, by the names of their golden files.</summary>
internal static class PeerVersions
{
    public static IReadOnlyDictionary<string, string> ByName { get; } = new Dictionary<string, string>
    {
        ["aioftp"] = "0.21.4",
        ["ftp-srv"] = "4.6.3",
        ["inetutils"] = "2.4",
        ["proftpd"] = "1.3.8",
        ["pure-ftpd"] = "1.0.50",
        ["pyftpdlib"] = "1.5.7",
        ["twisted"] = "22.4",
        ["vsftpd"] = "3.0.3",
        ["curl"] = "7.88.1",
        ["fluentftp"] = "55.1.0",
        ["ftplib"] = "Python 3.11",
        ["lftp"] = "4.9.2",
        ["tnftp"] = "20210827",
        ["wget"] = "1.21.3",
    };
}

using FluentFTP;

namespace Conformance.Tests.Interop;

/// <summary>Other people's clients against our ftpd. Each uploads a file, lists it and downloads it again.</summary>
[Category("interop")]
internal sealed class ClientTests
{
    private static readonly byte[] Content = Bytes.Random(700_001);

    [TestCase("ftp", "")]
    [TestCase("ftp", "--disable-epsv")]
    [TestCase("ftp", "--ftp-port 127.0.0.1")]
    [TestCase("ftp", "--ftp-port 127.0.0.1 --disable-eprt")]
    [TestCase("ftp", "--ssl-reqd")]
    [TestCase("ftp", "--ssl-reqd --tls-max 1.2")]
    [TestCase("ftp", "--ssl-reqd --ftp-ssl-ccc --ftp-ssl-ccc-mode active")]
    [TestCase("ftps", "")]
    public Task Curl(string scheme, string flags) => RoundTripAsync(scheme, async (url, _, local) =>
        {
            string[] curl = ["-sS", "--insecure", .. flags.Split(' ', StringSplitOptions.RemoveEmptyEntries)];
            (await Outside.RunAsync("curl", [.. curl, "--ftp-create-dirs", "-T", "up", $"{url}dir/a%20b"], local)).RequireSuccess();
            (await Outside.RunAsync("curl", [.. curl, "-r", "0-999", "-o", "down", $"{url}dir/a%20b"], local)).RequireSuccess();
            (await Outside.RunAsync("curl", [.. curl, "-C", "-", "-o", "down", $"{url}dir/a%20b"], local)).RequireSuccess();
            return (await Outside.RunAsync("curl", [.. curl, $"{url}dir/"], local)).RequireSuccess().Output;
        });

    [TestCase("ftp", "set ftp:ssl-allow no")]
    [TestCase("ftp", "set ftp:ssl-allow no; set ftp:passive-mode no; set ftp:sync-mode no")]
    [TestCase("ftp", "set ftp:ssl-force yes; set ftp:ssl-protect-data yes")]
    [TestCase("ftps", "set ftp:ssl-protect-data yes")]
    public Task Lftp(string scheme, string settings) =>
        RoundTripAsync(scheme, async (url, _, local) =>
            (
                await Outside.RunAsync(
                    "lftp",
                    [
                        "--norc",
                        "-c",
                        $"set ssl:verify-certificate no; set net:max-retries 1; set cmd:fail-exit yes; {settings}; open {url}; "
                            + "mkdir dir; put up -o dir/new; mv dir/new 'dir/a b'; pget -n 2 'dir/a b' -o down; cls dir",
                    ],
                    local
                )
            )
                .RequireSuccess()
                .Output
        );

    [TestCase("-p")]
    [TestCase("-A")]
    public Task Tnftp(string mode) =>
        RoundTripAsync("ftp", async (_, port, local) =>
            (
                await Outside.RunAsync(
                    "tnftp",
                    [mode, "-n", "-i", "127.0.0.1", $"{port}"],
                    local,
                    "user tester secret\nbinary\nmkdir dir\ncd dir\nput up \"a b\"\nget \"a b\" down\nls\nquit\n"
                )
            )
                .RequireSuccess()
                .Output
        );

    [TestCase("ftp", "--passive-ftp")]
    [TestCase("ftp", "--no-passive-ftp")]
    [TestCase("ftps", "--ftps-implicit")]
    [TestCase("ftpes", "--passive-ftp")]
    public Task Wget(string scheme, string flag) => RoundTripAsync(scheme, async (url, _, local) =>
        {
            // wget only downloads, and calls explicit TLS ftps.
            (
                await Outside.RunAsync(
                    "curl",
                    ["-sSk", "--ftp-create-dirs", "-T", "up", $"{url.Replace("ftpes:", "ftp:", StringComparison.Ordinal)}dir/a%20b"],
                    local
                )
            ).RequireSuccess();
            (
                await Outside.RunAsync(
                    "wget",
                    [
                        "-q",
                        "-t",
                        "1",
                        "--no-check-certificate",
                        flag,
                        "-r",
                        "-nd",
                        $"{url.Replace("ftpes:", "ftps:", StringComparison.Ordinal)}dir/",
                    ],
                    local
                )
            ).RequireSuccess();
            File.Copy(Path.Join(local, "a b"), Path.Join(local, "down"));
            return string.Join('\n', Directory.GetFiles(local));
        });

    [TestCase("FTP", "True")]
    [TestCase("FTP", "False")]
    [TestCase("FTP_TLS", "True")]
    public Task Ftplib(string type, string passive) => RoundTripAsync("ftp", async (_, port, local) => (
                await Outside.RunAsync(
                    "python3",
                    [
                        "-c",
                        $$"""
                        import ftplib
                        with ftplib.{{type}}() as ftp:
                            ftp.connect('127.0.0.1', {{port}}); ftp.login('tester', 'secret'); ftp.set_pasv({{passive}})
                            if hasattr(ftp, 'prot_p'): ftp.prot_p()
                            assert ftp.mkd('dir') == '/dir'
                            ftp.storbinary('STOR dir/a b', open('up', 'rb'))
                            with open('down', 'wb') as down: ftp.retrbinary('RETR dir/a b', down.write)
                            print(list(ftp.mlsd('dir')))
                        """,
                    ],
                    local
                )
            ).RequireSuccess().Output);

    [TestCase(FtpEncryptionMode.None, FtpDataConnectionType.AutoPassive)]
    [TestCase(FtpEncryptionMode.None, FtpDataConnectionType.AutoActive)]
    [TestCase(FtpEncryptionMode.Explicit, FtpDataConnectionType.PASV)]
    [TestCase(FtpEncryptionMode.Implicit, FtpDataConnectionType.EPSV)]
    public Task FluentFtp(FtpEncryptionMode encryption, FtpDataConnectionType data) =>
        RoundTripAsync(encryption == FtpEncryptionMode.Implicit ? "ftps" : "ftp", async (_, port, local) =>
        {
            await using var client = new AsyncFtpClient(
                "127.0.0.1",
                "tester",
                "secret",
                port,
                new FtpConfig
                {
                    EncryptionMode = encryption,
                    DataConnectionType = data,
                    ValidateAnyCertificate = true,
                }
            );
            await client.Connect();
            await client.UploadFile(Path.Join(local, "up"), "/dir/a b", createRemoteDir: true);
            await client.DownloadFile(Path.Join(local, "down"), "/dir/a b");
            return string.Join(
                '\n',
                (await client.GetListing("/dir", FtpListOption.ForceList))
                    .Where(item => item.Size == Content.Length)
                    .Select(item => item.Name)
            );
        });

    private static async Task RoundTripAsync(string scheme, Func<string, int, string, Task<string>> session)
    {
        await using var server = new NativeFtpd(NativeFtpd.Secure with { ImplicitTls = scheme == "ftps" });
        using var local = new TemporaryDirectory();
        local.Write("up", Content);

        var listing = await session($"{scheme}{server.Url[3..]}", server.EndPoint.Port, local.Path);

        Assert.That(listing, Does.Contain("a b"));
        Assert.That(File.ReadAllBytes(server.Root["dir/a b"]).SequenceEqual(Content), "the upload differs");
        Assert.That(File.ReadAllBytes(local["down"]).SequenceEqual(Content), "the download differs");
    }
}

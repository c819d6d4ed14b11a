using System.Runtime.Versioning;

namespace Conformance.Tests.Ftpd;

/// <summary>What only a real file system can get wrong.</summary>
[Platform(Exclude = "Win")]
[UnsupportedOSPlatform("windows")]
internal sealed class RealDirectoryTests
{
    [Test]
    public async Task NoCommandLeavesTheRoot(
        [Values("../OUT/", "/../../OUT/", "absolute/", "relative/", "sub/chain/", "sub/../relative/", "loop/")] string way
    )
    {
        await using var server = new NativeFtpd();
        using var outside = new TemporaryDirectory();
        outside.Write("secret", "TOP SECRET");
        outside.Write("dir/.keep", "");
        server.Root.Write("sub/mine", "mine");
        File.CreateSymbolicLink(server.Root["absolute"], outside.Path);
        File.CreateSymbolicLink(server.Root["relative"], Path.GetRelativePath(server.Root.Path, outside.Path));
        File.CreateSymbolicLink(server.Root["sub/chain"], "../relative/dir/..");
        File.CreateSymbolicLink(server.Root["loop"], "loop");
        var there = way.Replace("OUT", Path.GetFileName(outside.Path), StringComparison.Ordinal);
        using var session = await RawSession.OpenAsync(server.EndPoint);

        var replies = new List<string>();
        foreach (var command in (string[])["RETR @secret", "STOR @secret", "STOR @new", "APPE @secret", "LIST @", "NLST @*", "MLSD @"])
            replies.Add(await session.TransferAsync(command.Replace("@", there, StringComparison.Ordinal), "overwritten"));
        foreach (
            var command in (string[])
                [
                    "CWD @",
                    "SIZE @secret",
                    "MDTM @secret",
                    "MLST @secret",
                    "STAT @",
                    "DELE @secret",
                    "MKD @made",
                    "RMD @dir",
                    "RNFR @secret",
                    "SITE CHMOD 777 @secret",
                ]
        )
        {
            replies.Add(await session.SendAsync(command.Replace("@", there, StringComparison.Ordinal)));
        }

        await session.SendAsync("RNFR sub/mine");
        replies.Add(await session.SendAsync($"RNTO {there}moved"));

        Assert.That(replies, Is.All.StartsWith("550 ").And.None.Contain(outside.Path));
        Assert.That(outside.Entries, Is.EqualTo((string[])["dir", "dir/.keep", "secret"]));
        Assert.That(File.ReadAllText(outside["secret"]), Is.EqualTo("TOP SECRET"));
    }

    [Test]
    public async Task ALinkToAFileOutsideIsNeitherReadNorWrittenNorListed()
    {
        await using var server = new NativeFtpd();
        using var outside = new TemporaryDirectory();
        File.CreateSymbolicLink(server.Root["file"], outside.Write("secret", "TOP SECRET"));
        File.CreateSymbolicLink(server.Root["dangling"], outside["new"]);
        using var session = await RawSession.OpenAsync(server.EndPoint);

        foreach (var command in (string[])["RETR file", "STOR file", "APPE file", "STOR dangling"])
            Assert.That(await session.TransferAsync(command, "overwritten"), Does.StartWith("550 "), command);
        Assert.That(await session.TransferAsync("LIST"), Does.StartWith("226 "));
        Assert.That(await session.SendAsync("DELE file"), Does.StartWith("250 "));
        Assert.That(outside.Entries.Select(name => File.ReadAllText(outside[name])), Is.EqualTo((string[])["TOP SECRET"]));
    }

    [Test]
    public async Task ALinkInsideWorksAndAnUploadKeepsTheLinkAndTheMode()
    {
        await using var server = new NativeFtpd();
        File.SetUnixFileMode(server.Root.Write("sub/real", "old"), (UnixFileMode)0b110_000_100);
        File.CreateSymbolicLink(server.Root["link"], server.Root["sub/real"]);
        using var session = await RawSession.OpenAsync(server.EndPoint);

        Assert.That(await session.TransferAsync("RETR link"), Does.StartWith("old226 "));
        Assert.That(await session.TransferAsync("STOR link", "new"), Does.StartWith("226 "));

        Assert.That(
            (File.ReadAllText(server.Root["sub/real"]), File.GetUnixFileMode(server.Root["sub/real"])),
            Is.EqualTo(("new", (UnixFileMode)0b110_000_100))
        );
        Assert.That(new FileInfo(server.Root["link"]).LinkTarget, Is.Not.Null);
    }

    [Test]
    public async Task AClientThatDiesInMidUploadLeavesTheOldFileWholeAndNothingElse()
    {
        await using var server = new NativeFtpd();
        server.Root.Write("a", "the old content");
        using (var session = await RawSession.OpenAsync(server.EndPoint))
        {
            using var data = await session.PassiveAsync();
            await session.SendAsync("STOR a");
            await data.GetStream().WriteAsync(new byte[1000]);
            session.Dispose();
            // The server resets the data connection once it has given the upload up.
            Assert.That(async () => await data.GetStream().ReadAsync(new byte[1]), Throws.TypeOf<IOException>());
        }

        Assert.That(() => server.Root.Entries.ToList(), Is.EqualTo((string[])["a"]).After(10_000, 10));
        Assert.That(File.ReadAllText(server.Root["a"]), Is.EqualTo("the old content"));
    }

    [Test]
    public async Task OddFilesNeitherHangNorForgeListingLines()
    {
        await using var server = new NativeFtpd();
        (await Outside.RunAsync("mkfifo", [server.Root["pipe"]])).RequireSuccess();
        server.Root.Write("forged\r\nline", "x");
        server.Root.Write(@"back\slash:colon", "kept");
        using var session = await RawSession.OpenAsync(server.EndPoint);

        Assert.That(await session.TransferAsync("RETR pipe"), Does.StartWith("226 "));
        Assert.That(await session.TransferAsync("STOR pipe", "x"), Does.StartWith("550 "));
        Assert.That(await session.TransferAsync("NLST"), Does.StartWith("back\\slash:colon\r\npipe\r\n226 "));
        Assert.That(await session.TransferAsync(@"RETR back\slash:colon"), Does.StartWith("kept226 "));
        Assert.That(await session.SendAsync($"MKD {new string('n', 300)}"), Does.Match("^55[03] "));
        Assert.That(await session.SendAsync("SITE CHMOD 4755 pipe"), Does.StartWith("501 "));
    }

    [Test]
    [Platform("Linux")]
    public async Task ARealFullDiskGives552AndLeavesTheOldFileWhole()
    {
        Outside.Require(Environment.IsPrivilegedProcess, "root, to mount a small disk in a private namespace");
        using var root = new TemporaryDirectory();
        using var local = new TemporaryDirectory();
        using var server = Outside.Start(
            "unshare",
            [
                "--mount",
                "sh",
                "-c",
                """mount -t tmpfs -o size=64k small "$1" && echo old >"$1/a" && exec "$0" ftpd --root "$1" --port 0""",
                Repository.Conform,
                root.Path,
            ]
        );
        try
        {
            var url = (await server.StandardOutput.ReadLineAsync())!.Split(' ')[^1];
            var upload = await Outside.RunAsync("curl", ["-sv", "-T", local.Write("big", new byte[70_000]), $"{url}a"]);

            Assert.That(upload.Error, Does.Contain("< 552 "));
            Assert.That((await Outside.RunAsync("curl", ["-s", $"{url}a"])).Output, Is.EqualTo("old\n"));
        }
        finally
        {
            server.Kill();
            await server.WaitForExitAsync();
        }
    }
}

using System.Text.RegularExpressions;

namespace Conformance.Tests.Clients;

/// <summary>The how-tos of the wiki, with the built tool and other people's programs.</summary>
[Category("interop")]
internal sealed partial class UrlGetTests
{
    [Test]
    public async Task FetchesFromPythonsHttpServerAlsoByALinksName()
    {
        using var root = new TemporaryDirectory();
        root.Write("dir/a b", "from python");
        File.CreateSymbolicLink(root["httpget"], Repository.Conform);

        await WithServerAsync("python3", ["-u", "-m", "http.server", "0", "--bind", "127.0.0.1", "--directory", root.Path], async server =>
        {
            Assert.That((await RunAsync("urlget", $"http://{server}/dir/a%20b")).RequireSuccess().Output, Is.EqualTo("from python"));
            Assert.That((await Outside.RunAsync(root["httpget"], [server, "dir"])).RequireSuccess().Output, Does.Contain("a%20b"));
            Assert.That(
                await RunAsync("urlget", $"http://{server}/absent"),
                Is.EqualTo(new Ran(255, "", "urlget: the server answered 404 File not found\n"))
            );
        });
    }

    [Test]
    public async Task FetchesFromNetcat()
    {
        // Without -N, nc keeps the connection open until it is stopped, as the wiki says.
        using var netcat = Outside.Start("nc", ["-lnvN", "127.0.0.1", $"{Peer.FreePort()}"]);
        await netcat.StandardInput.WriteAsync("from nc");
        netcat.StandardInput.Close();
        var port = (await netcat.StandardError.ReadLineAsync())!.Split(' ')[^1];

        var fetched = await RunAsync("urlget", $"tcp://127.0.0.1:{port}/name");

        Assert.That((await Outside.FinishAsync(netcat)).Output, Is.EqualTo("name\n"));
        Assert.That(fetched.RequireSuccess().Output, Is.EqualTo("from nc"));
    }

    [TestCase("vsftpd")]
    [TestCase("proftpd")]
    [TestCase("pyftpdlib")]
    public async Task StoresListsAndFetches(string name)
    {
        using var peer = await Peer.StartAsync(name);
        using var local = new TemporaryDirectory();
        local.Write("tmp/bin/sh", "one\r\ntwo\n");
        var server = new Uri(peer.Url).Authority;

        (await Outside.RunAsync(Repository.Conform, ["ftpput", server, "tmp/bin/sh", "tester", "secret"], local.Path)).RequireSuccess();

        Assert.That(File.ReadAllText(peer.Root["tmp/bin/sh"]), Is.EqualTo("one\r\ntwo\n"));
        Assert.That((await RunAsync("ftpget", server, "tmp/bin/", "tester", "secret")).RequireSuccess().Output, Is.EqualTo("sh\n"));
        Assert.That(
            (await RunAsync("urlget", $"ftp://tester:secret@{server}/tmp/bin/sh")).RequireSuccess().Output,
            Is.EqualTo("one\r\ntwo\n")
        );
    }

    [Test]
    public async Task HttpdServesCurlAndStaysInsideItsRoot()
    {
        using var directory = new TemporaryDirectory();
        directory.Write("www/sub/index.html", "<p>inside");
        File.CreateSymbolicLink(directory["www/link"], directory.Write("private", "outside"));

        await WithServerAsync(Repository.Conform, ["httpd", "--root", directory["www"], "--port", "0"], async server =>
        {
            async Task<string> CurlAsync(string path) =>
                (await Outside.RunAsync("curl", ["-sSL", "--path-as-is", "-w", "%{http_code} %{content_type}", $"http://{server}{path}"]))
                    .RequireSuccess()
                    .Output;

            Assert.That(await CurlAsync("/sub"), Is.EqualTo("<p>inside200 text/html"));
            foreach (var path in (string[])["/link", "/../private", "/%2e%2e/private", "/a%00"])
                Assert.That(await CurlAsync(path), Does.Match("^40[34] "), path);
        });
    }

    private static Task<Ran> RunAsync(params string[] arguments) => Outside.RunAsync(Repository.Conform, arguments);

    private static async Task WithServerAsync(string program, string[] arguments, Func<string, Task> test)
    {
        using var server = Outside.Start(program, arguments);
        try
        {
            await test(Address().Match(await server.StandardOutput.ReadLineAsync().WaitAsync(TimeSpan.FromMinutes(1)) ?? "").Value);
        }
        finally
        {
            server.Kill(entireProcessTree: true);
        }
    }

    [GeneratedRegex(@"127\.0\.0\.1:\d+")]
    private static partial Regex Address();
}

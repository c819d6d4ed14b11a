using System.Text.Json.Nodes;

namespace Conformance.Tests.Recovery;

/// <summary>The commands of --start and --restart as real processes, and runs that are resumed.</summary>
[Platform("Linux")]
[FixtureLifeCycle(LifeCycle.InstancePerTestCase)]
[Category("long")]
internal sealed class StartCommandTests : IDisposable
{
    // A server that crashes on one command. It notes its process id, so that a test can see whether it has been ended.
    private const string Server = """
        import logging, os, sys, traceback
        from pyftpdlib.authorizers import DummyAuthorizer
        from pyftpdlib.handlers import FTPHandler
        from pyftpdlib.servers import FTPServer

        class Handler(FTPHandler):
            authorizer = DummyAuthorizer()

            def ftp_RMD(self, path):
                if path.endswith("absent") and sys.argv[3] == "fragile":
                    print("Traceback: no such directory, and the password is secret", flush=True)
                    os.abort()
                return super().ftp_RMD(path)

        logging.basicConfig(level=logging.ERROR)
        os.makedirs(sys.argv[2] + "/root", exist_ok=True)
        Handler.authorizer.add_user("tester", "secret", sys.argv[2] + "/root", perm="elradfmw")
        server = FTPServer(("127.0.0.1", int(sys.argv[1])), Handler)
        open(sys.argv[2] + "/pid", "w").write(str(os.getpid()))
        server.serve_forever()
        """;

    private TemporaryDirectory _files = null!;
    private int _port;

    private string Url => $"ftp://tester:secret@127.0.0.1:{_port}/";

    private bool IsServerRunning => Directory.Exists($"/proc/{File.ReadAllText(_files["pid"])}/task") && !IsZombie;

    private bool IsZombie => File.ReadAllText($"/proc/{File.ReadAllText(_files["pid"])}/stat").Contains(") Z ", StringComparison.Ordinal);

    [SetUp]
    public void Prepare()
    {
        _files = new TemporaryDirectory();
        using var listener = new System.Net.Sockets.TcpListener(System.Net.IPAddress.Loopback, 0);
        listener.Start();
        _port = ((System.Net.IPEndPoint)listener.LocalEndpoint).Port;
    }

    public void Dispose() => _files.Dispose();

    [Test]
    public async Task ACrashComesWithItsOutputAndItsStatusAndTheRunGoesOn()
    {
        // The server is a child of the command, as it is under make or npm.
        var start = $"sleep 0.3; {Command("fragile")}; exit $?";
        var ran = await Tool.RunAsync("check", Url, "--start", start, "--only", "ftp.rmd,ftp.dele.file", "--verbose");

        Assert.That(ran.Status, Is.EqualTo(1), ran.Output);
        Assert.That(ran.Output, Does.Match(@"(?m)^fail   ftp\.rmd\.missing: .*exit status 134 \(SIGABRT\)$"));
        Assert.That(
            ran.Output,
            Does.Contain("| Traceback: no such directory").And.Contain("pass   ftp.dele.file").And.Not.Contain("secret")
        );
        Assert.That(ran.Output, Does.Contain(" 1 failed"));
        Assert.That(IsServerRunning, Is.False);
        Assert.That(Directory.GetFileSystemEntries(_files["root"]), Is.Empty);
    }

    [Test]
    public async Task ACommandThatFailsIsQuoted()
    {
        var ran = await Tool.RunAsync("check", Url, "--start", "echo no such configuration; exit 3");

        Assert.That(ran.Status, Is.EqualTo(2));
        Assert.That(ran.Error, Does.Contain("exit status 3").And.Contain("no such configuration"));
    }

    [Test]
    public async Task ARestartCommandRunsToItsEndAndThenTheTargetIsWaitedFor()
    {
        using var first = Outside.Start("sh", ["-c", $"exec {Command("fragile")}"]);
        Assert.That(() => File.Exists(_files["pid"]), Is.True.After(30_000, 20));
        try
        {
            var restart = $"(sleep 0.3; exec {Command("fragile")}) >/dev/null 2>&1 &";

            var ran = await Tool.RunAsync("check", Url, "--restart", restart, "--only", "ftp.rmd.missing,ftp.dele.file", "--jobs", "1");

            Assert.That(ran.Output, Does.Contain("also when it ran alone").And.Contain("1 passed, 1 failed"));
        }
        finally
        {
            await Outside.RunAsync("sh", ["-c", $"kill {File.ReadAllText(_files["pid"])} || true"]);
        }
    }

    [Test]
    public async Task ARunThatIsKilledTakesItsTargetAlongAndCanBeResumed()
    {
        string[] check = ["check", Url, "--start", Command("sound"), "--only", "ftp.dele,ftp.cwd"];
        using var process = Outside.Start(Repository.Conform, [.. check, "--pause", "0.2", "--json", _files["r.json"]]);
        Assert.That(() => File.Exists(_files["r.json"]) && Results().Count > 0, Is.True.After(60_000, 20));

        process.Kill();
        await process.WaitForExitAsync();
        Assert.That(() => IsServerRunning, Is.False.After(10_000, 20));
        var before = Results().Count;
        var ran = await Tool.RunAsync([.. check, "--resume", _files["r.json"], "--verbose"]);

        var selected = (await Tool.RunAsync("check", Url, "--only", "ftp.dele,ftp.cwd", "--list")).Output.TrimEnd().Split('\n');
        Assert.That(Results().Select(result => (string)result!["id"]!), Is.EqualTo(selected.Select(line => line.Split(' ')[0])));
        var passed = ran.RequireSuccess().Output.Split('\n').Count(line => line.StartsWith("pass ", StringComparison.Ordinal));
        Assert.That(passed, Is.EqualTo(selected.Length - before));
        Assert.That(Directory.GetFileSystemEntries(_files["root"]), Is.Empty);
    }

    [Test]
    public async Task WithoutACommandARunThatLosesItsTargetSaysHowToGoOn()
    {
        using var server = Outside.Start("sh", ["-c", $"exec {Command("fragile")}"]);
        Assert.That(() => File.Exists(_files["pid"]), Is.True.After(30_000, 20));
        string[] check = ["check", Url, "--timeout", "1", "--jobs", "1", "--only", "ftp.rmd.missing,ftp.dele.file"];

        var stopped = await Tool.RunAsync([.. check, "--json", _files["r.json"]]);
        var resumed = await Tool.RunAsync([.. check, "--resume", _files["r.json"], "--start", Command("fragile")]);

        Assert.That(stopped.Output, Does.Contain("start the target again").And.Contain($"--resume {_files["r.json"]}"));
        Assert.That(resumed.Output, Does.Contain("1 passed, 1 failed in"));
    }

    private JsonArray Results() => JsonNode.Parse(File.ReadAllText(_files["r.json"]))!["results"]!.AsArray();

    private string Command(string kind) => $"/usr/bin/python3 {_files.Write("server.py", Server)} {_port} {_files.Path} {kind}";
}

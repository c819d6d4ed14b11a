using System.Text;

namespace Conformance.Tests.Commands;

/// <summary>Bad input gets one line that names the cause, and the status 2.</summary>
internal sealed class BadInputTests
{
    private const string Scenario = "Feature: F\n  Scenario: S\n    When I send \"NOOP\"\n";

    [TestCase("check 127.0.0.1", "no scheme, so put ftp:// before it")]
    [TestCase("check u:hunter2@127.0.0.1:21", "no scheme")]
    [TestCase("check ftp:/127.0.0.1", "must be followed by ://")]
    [TestCase("check ftp://", "names no host")]
    [TestCase("check ftp://u:hunter2@", "names no host")]
    [TestCase("check ftp://::1/", "an IPv6 address goes in brackets")]
    [TestCase("check ftp://127.0.0.1:21?hunter2", "cannot hold ? or #")]
    [TestCase("check http://127.0.0.1/", "http:// names a web server")]
    [TestCase("check sftp://u:hunter2@127.0.0.1/", "sftp:// is SSH")]
    [TestCase("check gopher://127.0.0.1/", "the scheme must be")]
    [TestCase("replay SFTP://127.0.0.1/", "sftp:// is SSH")]
    [TestCase("check ftp://u:hunter2@127.0.0.1:99999/", "the port must be")]
    [TestCase("check ftp://u:hunter2/x@127.0.0.1/", "a / in the user name or password")]
    [TestCase("check ftp://u:hunter2%0D%0ADELE%20a@127.0.0.1/", "cannot hold CR, LF or NUL")]
    [TestCase("check ftp://127.0.0.1/ ftp://u:hunter2@127.0.0.1/", "too many arguments: word 2 after \"check\"")]
    [TestCase("check ftp://127.0.0.1/ hunter2", "too many arguments")]
    [TestCase("ftpd --root . --user u hunter2", "word 5 after \"ftpd\"")]
    [TestCase("check --htlm x", "unknown option --htlm. Did you mean --html? See conform check --help.")]
    [TestCase("check --list --stirct", "unknown option --stirct. Did you mean --strict?")]
    [TestCase("check -json x", "unknown option -json. Did you mean --json?")]
    [TestCase("merge a.json --mark x", "unknown option --mark. Did you mean --markdown?")]
    [TestCase("docs --compare a.json --ouptut x", "unknown option --ouptut. Did you mean --output?")]
    [TestCase("ftpd --root . --pasword=hunter2", "unknown option --pasword. Did you mean --password?")]
    [TestCase("ftpd --root . --pasword hunter2", "unknown option --pasword.")]
    [TestCase("ftpd --root . -phunter2", "unknown option -p. See")]
    [TestCase("ftpd --root absent --user u --password -hunter2", "absent: no such directory")]
    [TestCase("--verison", "Did you mean --version?")]
    [TestCase("--strict check", "options go after its name")]
    [TestCase("chek ftp://u:hunter2@127.0.0.1/", "unknown command chek. Did you mean check?")]
    [TestCase("help repaly", "unknown command repaly. Did you mean replay?")]
    [TestCase("hlep", "Did you mean help?")]
    [TestCase("u:hunter2@127.0.0.1", "the first word must be a command")]
    [TestCase("check --frobnicate", "unknown option --frobnicate")]
    [TestCase("check --jobs 0", "--jobs takes a whole number")]
    [TestCase("check --shard 3/2", "--shard takes I/N")]
    [TestCase("check --timeout soon", "--timeout takes seconds")]
    [TestCase("check --max-file-size 1X", "--max-file-size takes a size")]
    [TestCase("check --profile vms", "--profile takes elks")]
    [TestCase("check --only ftp.nothing", "no scenario has the id ftp.nothing")]
    [TestCase("check --tags @unheard", "no scenario matches")]
    [TestCase("check --tags (@must", "a bracket is not closed")]
    [TestCase("check --features absent.feature", "absent.feature: cannot be read: no such file")]
    [TestCase("check --baseline absent.txt", "absent.txt: cannot be read")]
    [TestCase("check --update-baseline", "needs --baseline")]
    [TestCase("check --json .", "it is a directory")]
    [TestCase("replay ftp://127.0.0.1/ absent", "absent: cannot be read")]
    [TestCase("replay ftp://127.0.0.1/ --update", "--update needs transcripts that are files")]
    [TestCase("record ftps://127.0.0.1/ --listen 0 -o x", "record needs an ftp:// URL")]
    [TestCase("record ftp://127.0.0.1/ -o x", "--listen")]
    [TestCase("mock absent --listen 0", "absent: cannot be read")]
    [TestCase("import /dev/null", "no FTP commands with replies found")]
    [TestCase("frobnicate", "unknown command frobnicate. See")]
    [TestCase("ftpd", "--root")]
    [TestCase("ftpd --root absent", "absent: no such directory")]
    [TestCase("ftpd --root . --bind 0.0.0.0", "anyone could log in")]
    [TestCase("ftpd --root . --user u", "--user needs --password")]
    public async Task Arguments(string line, string cause) => AssertRefused(await Tool.RunAsync(line.Split(' ')), cause);

    [TestCase("Feature: F\n  Scenario: S\n    When I send \"NOOP\"\n    Thne it succeeds\n", "x.feature:4: syntax error")]
    [TestCase("Feature: F\n  Scenario: S\n    Wehn I send \"NOOP\"\n    Then it succeeds\n", "x.feature:3: syntax error")]
    [TestCase("Feature: F\n  Scenario: S\n    When I fly\n", "x.feature:3: undefined step: When I fly")]
    [TestCase("Feature: F\n  Nothing but prose.\n", "x.feature:1: the feature has no scenarios")]
    [TestCase("Feature: F\n  Scenario: S\n", "x.feature:2: the scenario has no steps")]
    [TestCase("", "x.feature:1: there is no Feature")]
    [TestCase("@id:same\n" + Scenario + "  Scenario: T\n    When I connect\n", "x.feature:5: duplicate id same, first used at")]
    [TestCase("@harm:awful\n" + Scenario, "unknown harm \"awful\"")]
    [TestCase(Scenario + "    # caf\xE9\n", "x.feature:4: this is not UTF-8")]
    public async Task Features(string text, string cause)
    {
        using var directory = new TemporaryDirectory();
        AssertRefused(await Tool.RunAsync("check", "--features", directory.Write("x.feature", Encoding.Latin1.GetBytes(text))), cause);
    }

    [Test]
    public async Task AFileOverTheLimit()
    {
        using var directory = new TemporaryDirectory();
        AssertRefused(
            await Tool.RunAsync("check", "--features", directory.Write("x.feature", new string('#', 5 << 20))),
            "larger than the limit of 4 MiB"
        );
    }

    [TestCase("fail ftp.noop\n", "b:1: a baseline starts with")]
    [TestCase("conform-baseline 3\n", "b:1: baseline format 3 needs a newer conform")]
    [TestCase("conform-baseline 1\n\nftp.noop\n", "b:3: expected \"fail ID\"")]
    public async Task Baselines(string text, string cause)
    {
        using var directory = new TemporaryDirectory();
        AssertRefused(await Tool.RunAsync("check", "--baseline", directory.Write("b", text), "--update-baseline"), cause);
        Assert.That(File.ReadAllText(directory["b"]), Is.EqualTo(text));
    }

    [Test]
    public async Task ARefusedConnection() =>
        AssertRefused(await Tool.RunAsync("check", $"ftp://127.0.0.1:{Peer.FreePort()}/"), "cannot connect: Connection refused");

    [TestCase("tester:hunter2", "", "cannot log in as tester: \"PASS ****\" was answered \"530")]
    [TestCase("tester", "", "give the password in the URL")]
    [TestCase("tester:secret", "absent", "cannot enter the URL's directory")]
    public async Task AWrongAccount(string account, string directory, string cause)
    {
        await using var server = new NativeFtpd();
        AssertRefused(await Tool.RunAsync("check", $"ftp://{account}@{server.EndPoint}/{directory}"), cause);
    }

    [Test]
    public async Task ABusyPort()
    {
        await using var server = new NativeFtpd();
        AssertRefused(await Tool.RunAsync("ftpd", "--root", ".", "--port", $"{server.EndPoint.Port}"), "Address already in use");
    }

    [TestCase("", "no reply to a new connection within the timeout")]
    [TestCase("SSH-2.0-\e[2JOpenSSH\r\n", @"it sent ""SSH-2.0-\x1B[2JOpenSSH"", which is not an FTP reply")]
    [TestCase("220 mail ESMTP\r\n502 what?\r\n", "may not be an FTP server")]
    [TestCase("220-and on\r\n", "in the middle of a multi-line reply")]
    public async Task APortThatIsNotFtp(string says, string cause)
    {
        using var server = new ScriptedServer(async stream =>
        {
            foreach (var line in says.Split("\r\n", StringSplitOptions.RemoveEmptyEntries))
            {
                await stream.WriteAsync(Encoding.ASCII.GetBytes($"{line}\r\n"));
                _ = await stream.ReadAsync(new byte[100]);
            }

            await stream.CopyToAsync(Stream.Null);
        });
        AssertRefused(await Tool.RunAsync("check", server.Url, "--timeout", "2"), cause);
    }

    [Test]
    public async Task AGreetingWithoutEnd()
    {
        using var server = new ScriptedServer(async stream =>
        {
            for (var i = 0; i < 100; i++)
                await stream.WriteAsync(Encoding.ASCII.GetBytes(string.Concat(Enumerable.Repeat("220-more\r\n", 5000))));
        });
        AssertRefused(await Tool.RunAsync("check", server.Url), "went on for more than 1 MiB");
    }

    internal static void AssertRefused(Ran ran, string cause)
    {
        Assert.That(ran.Error, Does.StartWith("conform: ").And.Contain(cause).And.Not.Contain("hunter2"));
        Assert.That((ran.Status, ran.Error.TrimEnd().Split('\n').Length), Is.EqualTo((2, 1)));
    }
}

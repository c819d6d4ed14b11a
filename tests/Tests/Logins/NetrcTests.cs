using System.Text;
using Conformance.Cli;
using Conformance.Harness.Ftp.Probe;

namespace Conformance.Tests.Logins;

/// <summary>How the commands that judge a server read .netrc. The features of the ftp client cover its stricter reading.</summary>
internal sealed class NetrcTests
{
    private const string Ours = "machine 127.0.0.1 login tester password secret\n";

    [TestCase("machine other login x password y color blue\n")]
    [TestCase("machine other login x password two words\n")]
    [TestCase("machine other auth password\n")]
    [TestCase("machine other auth password login x\n")]
    [TestCase("machine other profile default\n")]
    [TestCase("machine other flag ")]
    [TestCase("machine other flag # machine 127.0.0.1 password no\n")]
    [TestCase("machine other login x password\n")]
    [TestCase("machine other login x password \"open\n")]
    [TestCase("machine other login x password ends\\\n")]
    [TestCase("machine other login x password #hash port 993\n")]
    [TestCase("machine other login x password \"a \\\" machine 127.0.0.1 password no\"\n")]
    [TestCase("machine other\nmacdef init\nmachine 127.0.0.1 password no\n\n")]
    [TestCase("machine other\nmacdef\nbinary\n\n")]
    [TestCase("login nobody\n")]
    [TestCase("default login anonymous password me@here odd\n")]
    [TestCase("machine 127.0.0.1 port imaps login tester password mail\n")]
    public void OtherEntriesDoNotMatter(string before)
    {
        var (login, warnings) = Read(Encoding.UTF8.GetBytes($"{before}{Ours}machine last password \"z\" what\n"));

        Assert.That(login, Is.EqualTo(new NetrcLogin("tester", "secret", null)));
        Assert.That(warnings, Is.Empty);
    }

    [TestCase("utf-8", true)]
    [TestCase("utf-16", true)]
    [TestCase("utf-16", false)]
    [TestCase("utf-16BE", true)]
    [TestCase("latin1", false)]
    public void AnyEncodingAndCaseWillDo(string name, bool hasMark)
    {
        var encoding = Encoding.GetEncoding(name);
        var text = "# Zoë's\r\nMACHINE 127.0.0.1\r\n\tLogin tester\r\n\tpassword\r\n\t\t\"two words\" # mine\r\n\taccount Books\r\n";

        var (login, warnings) = Read([.. hasMark ? encoding.GetPreamble() : [], .. encoding.GetBytes(text)]);

        Assert.That(login, Is.EqualTo(new NetrcLogin("tester", "two words", "Books")));
        Assert.That(warnings, Is.Empty);
    }

    [TestCase("\nmachine 127.0.0.1 hunter2 x login tester password secret", "secret", ":2: expected machine")]
    [TestCase($"{Ours}machin other login x password hunter2", "secret", ":2: expected machine")]
    [TestCase("machin 127.0.0.1 login tester password hunter2", null, ":1: expected machine")]
    [TestCase("machine 127.0.0.1 login tester password", null, ":1: a value is missing")]
    [TestCase("ab\0\0\0hunter2", null, "going on without this file")]
    public void AMistakeThatMayMatterGetsAWarningThatQuotesNothing(string text, string? password, string warning)
    {
        var (login, warnings) = Read(Encoding.UTF8.GetBytes(text));

        Assert.That(login?.Password, Is.EqualTo(password));
        Assert.That(warnings, Does.Contain(warning).And.Not.Contain("hunter2"));
    }

    [TestCase("check --only ftp.noop")]
    [TestCase("replay")]
    [TestCase("fuzz --time 1 --seed 1 -o")]
    public async Task NoCommandStopsForAnotherHostsWord(string command)
    {
        await using var server = new NativeFtpd();
        using var home = new TemporaryDirectory();
        home.Write(".netrc", $"machine other login x password y color blue\n{Ours}");
        var words = command.Split(' ');
        string[] output = words[^1] == "-o" ? [home["findings"]] : [];

        var ran = await Tool.RunAsync([words[0], $"ftp://{server.EndPoint}/", .. words[1..], .. output], new() { ["HOME"] = home.Path });

        Assert.That(ran.RequireSuccess().Output, Does.Contain("ftp://tester@"));
        Assert.That(ran.Error, Is.Empty);
    }

    private static (NetrcLogin? Login, string Warnings) Read(byte[] content)
    {
        using var home = new TemporaryDirectory();
        using var error = new StringWriter();
        var path = home.Write(".netrc", content);
        var terminal = new Terminal(TextWriter.Null, error, IsInteractive: false, name => name == "NETRC" ? path : null);
        var login = new NetrcFile(terminal).LoginFor(FtpUrl.Parse("ftp://127.0.0.1/"));
        return (login, error.ToString());
    }
}

using System.Runtime.CompilerServices;
using Conformance.Apps.Ftp.Server;
using Conformance.Harness.Ftp.Transcripts;
using Conformance.Harness.Machine.World;
using Conformance.Harness.Running;
using Conformance.Tests.Transcripts;
using static Conformance.Tests.Faults.Sabotage;

namespace Conformance.Tests.Logins;

/// <summary>Servers that answer USER or PASS with 332, and want ACCT before they let anybody in.</summary>
internal sealed class AccountTests
{
    private const string Account = "ledger7";

    private const string RecordedWithAccount = """
        < 220
        > USER {user}
        < 331
        > PASS {password}
        < 332
        > ACCT {*:account}
        < 230
        > PWD
        < 257
        """;

    [TestCase("PASS")]
    [TestCase("USER")]
    public void AWholeCheckFindsNothing(string askedAfter)
    {
        var check = new SimulatedCheck().With(Options(_ => NativeFtpd.Secure), NeedsAccount(askedAfter), GiveAccount);

        var report = check.Run();

        Assert.That(string.Join('\n', SimulatedCheck.Lines(report, Status.Fail, Status.Warn, Status.Error)), Is.Empty);
        Assert.That(report.Count(Status.Pass), Is.GreaterThan(400));
        Assert.That(report.Notes, Is.Empty);
        check.AssertDiskAsFound();
    }

    [TestCase("--account")]
    [TestCase("CONFORM_ACCOUNT")]
    [TestCase("NETRC")]
    public async Task TheAccountIsTakenAndAppearsInNoReport(string source)
    {
        var echoesAccount = Answer("NOOP", 550, $"Not for {Account}.");
        await using var server = new NativeFtpd(commands: CommandsOf(All(NeedsAccount("PASS"), echoesAccount)));
        using var files = new TemporaryDirectory();
        // What has the lower rank is wrong, and so is the password that the URL overrides.
        var environment = new Dictionary<string, string>
        {
            ["NETRC"] = files.Write("n", $"machine 127.0.0.1 login tester password old account {(source == "NETRC" ? Account : "wrong")}"),
            ["CONFORM_ACCOUNT"] = source == "CONFORM_ACCOUNT" ? Account : source == "NETRC" ? "" : "wrong",
        };
        string[] option = source == "--account" ? [source, Account] : [];
        string[] formats = ["json", "junit", "html", "cucumber"];
        var outputs = formats.SelectMany(format => (string[])[$"--{format}", files[format]]);

        var ran = await Tool.RunAsync(["check", server.Url, "--only", "ftp.noop", .. outputs, .. option], environment);

        Assert.That(ran.Status, Is.EqualTo(1), ran.Error);
        Assert.That(ran.Output, Does.Contain("Not for ****."));
        Assert.That(ran.Output, Does.Contain($"CONFORM_PASSWORD=... {(source == "NETRC" ? "" : "CONFORM_ACCOUNT=... ")}conform check"));
        Assert.That(formats.Select(format => File.ReadAllText(files[format])).Append(ran.Output), Has.None.Contain(Account));
    }

    [TestCase(null, "give the account with --account, in CONFORM_ACCOUNT or in .netrc")]
    [TestCase("hunter2", "check the account")]
    [TestCase("hunter2\r\nDELE a", "cannot hold CR, LF or NUL")]
    public async Task AMissingOrWrongAccountIsExplained(string? account, string hint)
    {
        await using var server = new NativeFtpd(commands: CommandsOf(NeedsAccount("PASS")));

        var ran = await Tool.RunAsync(["check", server.Url, .. account is null ? [] : (string[])["--account", account]]);

        Assert.That(ran.Status, Is.EqualTo(2));
        Assert.That(ran.Error, Does.Contain(hint).And.Not.Contain("hunter2"));
    }

    [TestCase("PASS")]
    [TestCase("USER")]
    public async Task ReplayTakesIt(string askedAfter)
    {
        await using var server = new NativeFtpd(commands: CommandsOf(NeedsAccount(askedAfter)));

        var ran = await Tool.RunAsync("replay", server.Url, "--account", Account);

        Assert.That(ran.RequireSuccess().Output, Does.Contain($": {Transcript.Starters.Count} passed"));
    }

    [Test]
    public void ARecordingWithAnAccountFitsServersWithAndWithoutOne()
    {
        Stage.AssertPasses(Stage.Replay(Stage.Parse(RecordedWithAccount), null, NeedsAccount("PASS"), GiveAccount));
        Stage.AssertPasses(Stage.Replay(Stage.Parse(RecordedWithAccount)));
    }

    [Test]
    public async Task FuzzTakesIt()
    {
        await using var server = new NativeFtpd(commands: CommandsOf(NeedsAccount("PASS")));
        using var findings = new TemporaryDirectory();

        var ran = await Tool.RunAsync("fuzz", server.Url, "--account", Account, "--seed", "1", "--time", "3", "-o", findings.Path);

        Assert.That(ran.RequireSuccess().Output, Does.Contain("0 findings"));
    }

    private static void GiveAccount(Testbed testbed) =>
        testbed.Site = testbed.Site with { Url = testbed.Site.Url with { Account = Account } };

    private static Action<Testbed> NeedsAccount(string askedAfter)
    {
        var waiting = new ConditionalWeakTable<SessionState, string>();
        var ask = After(askedAfter, (call, reply) =>
        {
            if (reply.Code is not (230 or 331))
                return reply;
            waiting.AddOrUpdate(call.State, call.State.User ?? call.Argument);
            call.State.User = null;
            return new Reply(332, "Send your account.");
        });
        var take = On("ACCT", call =>
        {
            if (call.State.Pending(askedAfter) is null || !waiting.TryGetValue(call.State, out var user))
                return call.Real();
            if (call.Argument != Account)
                return Task.FromResult(new Reply(530, $"There is no account {call.Argument}."));
            call.State.User = askedAfter == "PASS" ? user : null;
            return Task.FromResult(askedAfter == "PASS" ? new Reply(230, $"Charging {Account}.") : new Reply(331, "Send your password."));
        });
        // Our PASS looks for the name in the command before it.
        var order = On("PASS", call =>
        {
            if (call.State.Pending("USER") is not null)
                return Task.FromResult(new Reply(503, "Send ACCT first."));
            if (call.State.Previous is ({ Verb: "ACCT" } line, { Code: 331 } reply) && waiting.TryGetValue(call.State, out var user))
                call.State.Previous = (line with { Verb = "USER", Argument = user }, reply);
            return call.Real();
        });
        return askedAfter == "PASS" ? All(ask, take) : All(ask, take, order);
    }
}

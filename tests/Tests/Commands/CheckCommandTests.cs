using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using Conformance.Apps.Ftp.Server;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Running;
using Conformance.Tests.Faults;

namespace Conformance.Tests.Commands;

internal sealed class CheckCommandTests
{
    private const string Own = """
        @rfc959:4.1.3
        Feature: Mine

          @id:mine.good
          Scenario: Good
            When I upload "blåbær" as "a"
            Then the server has a file "a" holding "blåbær"

          @id:mine.minor @harm:cosmetic
          Scenario: Minor
            When I send "SYST"
            Then the reply matches /VMS/

          @id:mine.grave @harm:data-loss
          Scenario: Grave
            When I send "DELE absent"
            Then it succeeds

          @id:mine.doubtful @should
          Scenario: Doubtful
            When I send "NOOP"
            Then it is refused

          @id:mine.optional
          Scenario: Optional
            Given the server supports XQZW
            When I send "XQZW"
        """;

    [Test]
    public async Task OurFtpdOnRealSocketsPassesWithNoWarningAndIsLeftAsFound()
    {
        await using var server = new NativeFtpd(NativeFtpd.Secure);
        server.Root.Write("pub/a", "mine");

        var ran = (await Tool.RunAsync("check", $"{server.Url}pub", "--strict", "--jobs", "4", "--verbose")).RequireSuccess();

        Assert.That(int.Parse(Regex.Match(ran.Output, @"(\d+) passed").Groups[1].Value, provider: null), Is.GreaterThan(480));
        Assert.That(ran.Output, Does.Not.Contain("set-up failed"));
        Assert.That(server.Root.Entries, Is.EqualTo((string[])["pub", "pub/a"]));
    }

    [Test]
    public async Task ParallelJobsDoNotBlameAServerWithOneSeat()
    {
        await using var server = new NativeFtpd(NativeFtpd.Plain with { MaxConnections = 1 });
        (await Tool.RunAsync("check", server.Url, "--strict", "--jobs", "4", "--only", "ftp.dele,ftp.sessions,ftp.cwd")).RequireSuccess();
        Assert.That(server.Root.Entries, Is.Empty);
    }

    [Test]
    public async Task EveryReportTellsTheSameStory()
    {
        using var directory = new TemporaryDirectory();
        var ran = await Tool.RunAsync(
            "check",
            "--features",
            directory.Write("mine.feature", Own),
            "--json",
            directory["out/r.json"],
            "--junit",
            directory["r.xml"]
        );
        string Steady(string text) =>
            Regex.Replace(
                text.Replace(directory.Path, "DIR", StringComparison.Ordinal),
                @"(?<=time="")[\d.]+|[\d.]+(?= s\n)|(?<=""(frames|started)"": "")[^""]+",
                "_"
            );

        Assert.That(ran.Status, Is.EqualTo(1));
        await Golden.VerifyAsync("reports", "console", Steady(ran.Output));
        await Golden.VerifyAsync("reports", "json", Steady(File.ReadAllText(directory["out/r.json"])));
        await Golden.VerifyAsync("reports", "junit", Steady(File.ReadAllText(directory["r.xml"])));
    }

    [Test]
    public async Task ATerminalGetsNoLineForEachScenario()
    {
        var ran = await Tool.RunAsync(["check", "--only", "ftp.dele"], [], interactive: true);
        Assert.That(ran.RequireSuccess().Output, Does.Contain("7 passed, 0 failed").And.Not.Contain("pass   ftp.dele"));
    }

    [Test]
    public async Task OnlyVerboseListsThePassesAndShowsTheLogin()
    {
        using var directory = new TemporaryDirectory();
        string[] check = ["check", "--features", directory.Write("mine.feature", Own)];

        Assert.That((await Tool.RunAsync(check)).Output, Does.Not.Contain("mine.good").And.Not.Contain("> USER"));
        Assert.That((await Tool.RunAsync([.. check, "--verbose"])).Output, Does.Contain("pass   mine.good\n").And.Contain("> USER"));
    }

    [TestCase("utf-8", true, "\r\n")]
    [TestCase("utf-16", true, "\r\n")]
    [TestCase("utf-16", false, "  \n\n")]
    [TestCase("utf-16BE", true, "\r")]
    public async Task AFeatureWorksHoweverItWasSaved(string encodingName, bool mark, string lineEnd)
    {
        using var directory = new TemporaryDirectory();
        var encoding = Encoding.GetEncoding(encodingName);
        var file = directory.Write(
            "mine.feature",
            [.. mark ? encoding.GetPreamble() : [], .. encoding.GetBytes(Own.Replace("\n", lineEnd, StringComparison.Ordinal))]
        );

        Assert.That((await Tool.RunAsync("check", "--features", file)).Output, Does.Contain("1 passed, 2 failed, 1 warned, 1 skipped"));
    }

    [Test]
    public async Task OnlyStrictFailsOnAWarning()
    {
        using var directory = new TemporaryDirectory();
        string[] check = ["check", "--features", directory.Write("mine.feature", Own), "--tags", "should or (@must and not @rfc959)"];

        Assert.That(((await Tool.RunAsync(check)).Status, (await Tool.RunAsync([.. check, "--strict"])).Status), Is.EqualTo((0, 1)));
    }

    [Test]
    public async Task ABaselineWaivesOldFindingsKeepsCommentsAndReportsWhatIsStale()
    {
        using var directory = new TemporaryDirectory();
        string[] check = ["check", "--features", directory.Write("mine.feature", Own), "--strict", "--baseline", directory["waivers"]];
        (await Tool.RunAsync([.. check, "--update-baseline"])).RequireSuccess();
        await Golden.VerifyAsync("reports", "baseline", File.ReadAllText(directory["waivers"]));
        Assert.That((await Tool.RunAsync(check)).RequireSuccess().Output, Does.Contain("3 waived"));

        // One finding is fixed, and the warning becomes a failure.
        directory.Write(
            "mine.feature",
            Own.Replace("/VMS/", "/UNIX/", StringComparison.Ordinal).Replace("@should", "@must", StringComparison.Ordinal)
        );
        File.AppendAllText(directory["waivers"], "# our own remark\r\n");
        var changed = await Tool.RunAsync(check);
        Assert.That(changed.Status, Is.EqualTo(1));
        Assert.That(changed.Output, Does.Contain("fail   mine.doubtful").And.Contain("The waiver for mine.minor is no longer needed."));

        // A partial run must not drop the waivers of what it did not run.
        (await Tool.RunAsync([.. check, "--only", "mine.minor,mine.doubtful", "--update-baseline"])).RequireSuccess();
        Assert.That(
            File.ReadAllText(directory["waivers"]),
            Does.Contain("fail mine.grave")
                .And.Contain("fail mine.doubtful")
                .And.Contain("# our own remark")
                .And.Contain("pass mine.minor")
                .And.Not.Contain("fail mine.minor")
        );
    }

    [Test]
    public async Task ShardsShareOutEveryScenarioOnce()
    {
        async Task<string[]> Listed(params string[] arguments) =>
            (await Tool.RunAsync(["check", "--list", .. arguments])).Output.Split('\n', StringSplitOptions.RemoveEmptyEntries);

        var all = await Listed();

        Assert.That(
            (await Listed("--shard", "1/3")).Concat(await Listed("--shard", "2/3")).Concat(await Listed("--shard", "3/3")).Order(),
            Is.EqualTo(all.Order())
        );
        Assert.That(all, Has.None.StartsWith("ftp.huge."));
        Assert.That(await Listed("--tags", "@slow"), Has.Some.StartsWith("ftp.huge."));
    }

    [Test]
    public async Task AServersTextIsInertAndItsEchoOfThePasswordIsHidden()
    {
        await using var server = new NativeFtpd(
            commands: Sabotage.CommandsOf(
                Sabotage.Answer("NOOP", 550, "\e]0;title\a\u009B2J <script>alert(1)</script> ]]> \u202E \uFFFF [red] secret")
            )
        );
        using var directory = new TemporaryDirectory();

        var ran = await Tool.RunAsync(
            ["check", server.Url, "--only", "ftp.noop", "--json", directory["j"], "--junit", directory["x"], "--html", directory["h"]],
            [],
            interactive: true
        );

        string[] reports =
        [
            Regex.Replace(ran.Output, @"\e\[[\d;?]*[a-zA-Z]", ""),
            XDocument.Load(directory["x"]).Root!.Value,
            JsonNode.Parse(File.ReadAllText(directory["j"]))!["results"]![0]!["message"]!.ToString(),
            File.ReadAllText(directory["h"]),
        ];
        Assert.That(reports, Has.All.Contain(@"\x1B]0;title\x07\xC2\x9B2J").And.None.Match("[\e\a\u009B\u202E]|secret"));
        Assert.That(reports[3], Does.Contain("&lt;script&gt;").And.Not.Contain("<script>alert"));
        Assert.That(
            reports[0],
            Does.Contain($"CONFORM_PASSWORD=... conform check ftp://tester@{server.EndPoint}/ --only ftp.noop").And.Contain("vsftpd")
        );
    }

    [TestCase("tester@", "CONFORM_PASSWORD")]
    [TestCase("tester@", "NETRC")]
    [TestCase("", "HOME")]
    public async Task ThePasswordMayComeFromElsewhere(string user, string variable)
    {
        await using var server = new NativeFtpd();
        using var home = new TemporaryDirectory();
        home.Write(
            ".netrc",
            "\uFEFF# mine\r\nmachine other login x password y\r\nmacdef init\r\nmachine 127.0.0.1 password wrong\r\n\r\n"
                + "machine 127.0.0.1\r\n  login tester password \"secret\"\r\n"
        );
        var value = variable switch
        {
            "HOME" => home.Path,
            "NETRC" => home[".netrc"],
            _ => "secret",
        };

        (
            await Tool.RunAsync(["check", $"ftp://{user}{server.EndPoint}/", "--only", "ftp.login.pass"], new() { [variable] = value })
        ).RequireSuccess();
    }

    [Test]
    public void ReadOnlySendsNothingThatCouldChangeAFile()
    {
        var writes = new List<string>();
        var check = new SimulatedCheck().With(Sabotage.Table("*", command => command.Access == Access.Writer || command.Verb == "SITE"
                    ? command with
                    {
                        Access = Access.Anyone,
                        Syntax = $"{command.Verb} [anything]",
                        Run = (session, argument) =>
                        {
                            writes.AddRange(
                                command.Verb != "SITE" || argument.StartsWith("CHMOD", StringComparison.Ordinal) ? [command.Verb] : []
                            );
                            return command.Run(session, argument);
                        },
                    }
                    : command), testbed => testbed.Site = testbed.Site with { ReadOnly = true });

        var report = check.Run();

        Assert.That(writes, Is.Empty);
        Assert.That(SimulatedCheck.Lines(report, Status.Fail, Status.Warn, Status.Error), Is.Empty);
        Assert.That(report.Count(Status.Pass), Is.GreaterThan(100));
    }

    [TestCase("When I send \"DELE /a\"", "outside the scratch directory")]
    [TestCase("When I send \"RMD ../../sub\"", "outside the scratch directory")]
    [TestCase("When I send \"CWD /\"\nAnd I upload \"x\" as \"a\"", "outside the scratch directory")]
    [TestCase("When I write \"CWD /\\r\\nDELE a\\r\\n\"", "outside the scratch directory")]
    [TestCase("When I send \"PORT 10,0,2,99,200,1\"", "names another machine")]
    [TestCase("When I send \"EPRT |1|10.0.2.99|5000|\"", "names another machine")]
    public void AUsersOwnFeatureCannotDoHarmEither(string steps, string refusal)
    {
        var check = new SimulatedCheck();

        var report = check.Run(FeatureLoader.From([("own.feature", $"Feature: F\nScenario: S\n{steps}")]));

        Assert.That(SimulatedCheck.Lines(report, Status.Error).Single(), Does.Contain(refusal));
        check.AssertDiskAsFound();
    }

    [Test]
    public void AnOfferedAddressIsNeverConnectedTo()
    {
        var check = new SimulatedCheck().With(Sabotage.Says(@"\(10,0,2,15,", "(10,0,2,16,"));
        var strayFrames = 0;
        check.Testbed.Link.Observer = frame => strayFrames += frame[12..14] is [8, 6] && frame[38..42] is [10, 0, 2, 16] ? 1 : 0;
        check.Selection = check.Selection with { Only = ["ftp.pasv"] };

        Assert.That(SimulatedCheck.Lines(check.Run(), Status.Fail, Status.Warn).Single(), Does.StartWith("warn ftp.pasv.address"));
        Assert.That(strayFrames, Is.Zero);
    }

    [Test]
    [Platform(Exclude = "Win")]
    public async Task CtrlCInMidTransferRemovesTheScratchDirectory()
    {
        await using var server = new NativeFtpd();
        using var directory = new TemporaryDirectory();
        var feature = directory.Write(
            "slow.feature",
            """
            Feature: Slow
              Scenario: Slow
                Given the server has a directory "sub"
                When I start "STOR sub/a"
                And I wait 1 minute
            """
        );
        // A shell's background job inherits an ignored SIGINT, which the tool would then rightly ignore too.
        using var process = Outside.Start(
            "env",
            ["--default-signal=INT", Repository.Conform, "check", server.Url, "--features", feature, "--json", directory["r.json"]]
        );
        Assert.That(
            () => server.Root.Entries.Count(entry => entry.EndsWith("sub/a", StringComparison.Ordinal)),
            Is.EqualTo(1).After(60_000, 20)
        );

        await Outside.RunAsync("sh", ["-c", $"kill -INT {process.Id}"]);

        var ran = await Outside.FinishAsync(process);
        Assert.That((ran.Status, ran.Error), Is.EqualTo((2, "")));
        Assert.That(server.Root.Entries, Is.Empty);
        Assert.That((bool)JsonNode.Parse(File.ReadAllText(directory["r.json"]))!["complete"]!, Is.False);
    }

    [Test]
    public void ReqnrollsTelemetryIsOff() =>
        Assert.That(
            StepRegistry.Container.Resolve<Reqnroll.Analytics.IEnvironmentReqnrollTelemetryChecker>().IsReqnrollTelemetryEnabled(),
            Is.False
        );
}

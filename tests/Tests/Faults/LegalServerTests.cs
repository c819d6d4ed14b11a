using Conformance.Apps.Ftp.Server;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Machine.World;
using Conformance.Harness.Running;
using Conformance.Stack.Files;
using Conformance.Stack.Simulation;
using Conformance.Stack.Tcp;
using static Conformance.Tests.Faults.Sabotage;

namespace Conformance.Tests.Faults;

/// <summary>Servers that differ from ours and are not wrong. Accusing one is the worst thing that the suite can do.</summary>
[Category("faults")]
[Category("long")]
internal sealed class LegalServerTests
{
    private const string NamesAFile = "RETR STOR APPE DELE RNFR RNTO MKD XMKD RMD XRMD CWD XCWD LIST NLST MLST MLSD SIZE MDTM STAT";

    internal static readonly Dictionary<string, Action<Testbed>> Servers = new()
    {
        ["every reply has several lines"] = Says(
            @"^(?!213|999)(\d{3}) (.*)\r\n$",
            "$1-$2\r\nno code here\r\n 226 padded\r\n$1-more\r\n$1 \r\n"
        ),
        ["120 comes before the greeting, 125 for 150 and 250 for 226"] = All(
            Says("^220 conform", "120 Soon.\r\n$0"),
            Says("^150 ", "125 "),
            Says("^226 Transfer", "250 Transfer")
        ),
        ["nothing but USER, PASS and QUIT works before the login"] = All(
            Table("NOOP SYST HELP FEAT OPTS LANG ABOR ACCT REIN", command => command with { Access = Access.User }),
            Says("^503 Send USER", "530 Send USER")
        ),
        ["other codes of the right class"] = All(
            Says(@"^500 (\w+ is unknown)", "502 $1"),
            Says("^501 Unknown", "504 Unknown"),
            Says("^501 Syntax", "500 Syntax"),
            Says("^226 Abort", "225 Abort"),
            Says("^202 ", "200 "),
            After("CDUP", (_, reply) => reply with { Code = 200 }),
            After("RETR DELE RNFR NLST LIST", (_, reply) => reply.Code == 550 ? reply with { Code = 450 } : reply)
        ),
        ["227 has no brackets and 229 a full stop"] = All(Says(@"^227 .*\((.*)\)\.", "227 =$1"), Says(@"\|\)", "|).")),
        ["only the minimum of RFC 1123"] = Without(
            "FEAT OPTS LANG EPSV EPRT REST SIZE MDTM MLST MLSD STOU ABOR REIN SMNT SITE XCWD XCUP XMKD XRMD"
        ),
        ["a second USER is refused"] = AnswerIf("USER", call => call.State.User is not null, 530),
        ["a second USER is ignored"] = AnswerIf("USER", call => call.State.User is not null, 230),
        ["no password is needed"] = On("USER", call =>
        {
            call.State.User = call.Argument;
            return Task.FromResult(new Reply(230, "Come in."));
        }),
        ["any password will do"] = Options(options => options with { Account = null }),
        ["a wrong password ends the connection"] = After("PASS", (call, reply) =>
            reply.Code == 530 ? call.Session.Farewell(421, "Go away.") : reply
        ),
        ["empty lines and bare LFs are ignored, and echoed with the next line"] = All(
            Hears("^\r\n$", ""),
            Hears("^NOOP\n", "NOOP"),
            Says("^500 NOOPPWD.*", "500 'NOOP\nPWD' is unknown\r")
        ),
        ["a long line ends the connection"] = All(
            Hears("^CWD x{1000}.*", "CWD too-long\r\n"),
            On("CWD", call => call.Argument == "too-long" ? Task.FromResult(call.Session.Farewell(421, "Line too long.")) : call.Real())
        ),
        ["NLST has dots, and missing names give empty listings"] = All(
            On("NLST LIST", call =>
                call.Files.Find(call.Path) is null && !call.Argument.StartsWith('-')
                    ? ListingCommands.SendAsync(call.Session, [])
                    : call.Real()
            ),
            On("NLST", call =>
                call.Argument.Length > 0
                    ? call.Real()
                    : ListingCommands.SendAsync(call.Session, [".", "..", .. call.Files.List(call.Path).Select(entry => entry.Name)])
            )
        ),
        ["MLSD has cdir and pdir, and facts in upper case"] = SendsData(text =>
            text.StartsWith("type=", StringComparison.Ordinal)
                ? $"Type=cdir; /x\r\nTYPE=PDIR; ..\r\n{text.Replace("type=file;", "Type=File;", StringComparison.Ordinal)}"
                : text
        ),
        ["REST is forgotten unless the transfer comes next"] = Before("PASV EPSV PORT EPRT TYPE NOOP", call =>
            call.State.RestartOffset = 0
        ),
        ["restarts past the end are empty, and text and uploads are not restarted"] = All(
            On("RETR", call =>
                call.State.RestartOffset > call.Files.Find(call.Path)?.Length ? ListingCommands.SendAsync(call.Session, []) : call.Real()
            ),
            AnswerIf("REST SIZE", call => call.State.IsAscii, 550),
            AnswerIf("STOR APPE", call => Transfer.TakeRestartOffset(call.Session) > 0, 451)
        ),
        ["missing parents are made"] = Before("STOR APPE MKD RNTO", call =>
        {
            var parent = UnixPath.Parent(call.Path);
            if (call.Files.Find(parent) is null && call.Files.Find(UnixPath.Parent(parent)) is { IsDirectory: true })
                call.Files.CreateDirectory(parent, call.State.NewDirectoryMode);
        }),
        ["lines end in CRLF on its own disk"] = All(
            Answer("SYST", 215, "Windows_NT"),
            AnswerIf("STRU", call => call.Argument == "R", 504),
            Before("RETR STOR APPE SIZE", call => call.State.IsAscii = false)
        ),
        ["every reply is slow"] = On("*", async call =>
        {
            await call.Session.Host.Clock.DelayAsync(TimeSpan.FromSeconds(2));
            return await call.Real();
        }),
        ["records are stored as they come"] = On(
            "STRU",
            call => call.Argument == "R" ? Task.FromResult(new Reply(200, "Fine.")) : call.Real()
        ),
        ["TYPE E is superfluous"] = AnswerIf("TYPE", call => call.Argument == "E", 202),
        ["paths are those of VMS"] = All(
            After("PWD XPWD MKD XMKD", (call, reply) => reply.Code == 257 ? reply with { Text = VmsName(call) } : reply),
            AnswerIf(NamesAFile, call => call.Argument == ".." || call.Argument.Contains('/', StringComparison.Ordinal), 550),
            Says(" TVFS\r\n", "")
        ),
        ["one client at a time"] = Options(options => options with { MaxConnections = 1 }),
    };

    /// <summary>Settings that an administrator may choose. They look like faults, so a warning is fair.</summary>
    internal static readonly Dictionary<string, Action<Testbed>> Policies = new()
    {
        ["no renaming or appending"] = Answer("RNFR APPE STOU", 550, "Permission denied."),
        ["files are never overwritten"] = AnswerIf("STOR RNTO", call => call.Files.Find(call.Path) is not null, 550),
        ["nothing can be deleted"] = Answer("DELE RMD XRMD", 550, "Permission denied."),
        ["no active mode"] = Answer("PORT EPRT", 550, "Permission denied."),
        ["no passive mode"] = Answer("PASV EPSV", 550, "Permission denied."),
        ["no directories can be made"] = Answer("MKD XMKD", 550, "Permission denied."),
        ["nothing can be written"] = Options(options => options with { ReadOnly = true }),
        ["no machine listings"] = Answer("MLST MLSD", 550, "Permission denied."),
        ["it keeps CRLF and says UNIX"] = Before("RETR STOR APPE SIZE", call => call.State.IsAscii = false),
        ["a quote in a name is not doubled"] = Says("\"\"", "\""),
        ["sizes in MLST and MLSD are rounded"] = All(
            Says("size=70000", "size=70144"),
            SendsData(text => text.Replace("size=70000", "size=70144", StringComparison.Ordinal))
        ),
        ["non-ASCII letters are replaced, and FEAT does not list UTF8"] = All(Says(" UTF8\r\n", ""), Hears("[\x80-\xEF]", "_")),
        ["no spaces in names"] = On(NamesAFile, call =>
            call.Argument.Contains(' ', StringComparison.Ordinal) ? Task.FromResult(new Reply(501, "No spaces in names.")) : call.Real()
        ),
        ["MKD, DELE and CWD do not mind what a name stands for"] = All(
            AnswerIf("MKD", call => call.Files.Find(call.Path) is { IsDirectory: false }, 257),
            AnswerIf("CWD", call => call.Files.Find(call.Path) is { IsDirectory: false }, 250),
            On("DELE", call => call.Files.Find(call.Path) is { IsDirectory: true } ? call.As("RMD") : call.Real())
        ),
        ["data connections may involve other hosts"] = Options(options => options with { ServerToServer = true }),
        ["RNFR is checked late and outlives other commands"] = All(Answer("RNFR", 350), ShippedFaults.Remember("RNFR", "PWD TYPE")),
    };

    [TestCaseSource(nameof(Names), [true])]
    public void GetsNoFinding(string server) =>
        AssertCleanRun(new SimulatedCheck().With(Servers[server]), Status.Fail, Status.Warn, Status.Error);

    [TestCaseSource(nameof(Names), [false])]
    public void GetsNoFailure(string policy) =>
        Assert.That(
            string.Join('\n', SimulatedCheck.Lines(new SimulatedCheck().With(Policies[policy]).Run(), Status.Fail, Status.Error)),
            Is.Empty
        );

    [Test]
    public void AnAbortThatIsAnsweredBeforeItsTransferIsNotSaidToLoseData()
    {
        var swapped = All(Says("^426 .*", "225 Aborted.\r"), Says("^226 Abort.*", "425 Transfer aborted.\r"), DiagnosisTests.LargeFiles);

        Assert.That(DiagnosisTests.Run(swapped, "ftp.abor.truthful").Verdicts.Single().Status, Is.EqualTo(Status.Pass));
    }

    [Test]
    public void AnAddressOfAnotherHostThatIsAcceptedAndIgnoredIsNoHole() =>
        Findings.AssertExactly(DiagnosisTests.Run(After("PORT EPRT", (_, reply) => reply with { Code = 200 }), "ftp.bounce.host"));

    [Test]
    public void WithoutDirectoriesTheRunUsesAPrefixAndStillJudgesFiles()
    {
        var check = new SimulatedCheck().With(Without("MKD XMKD RMD XRMD"));
        var report = check.Run();

        Assert.That(
            report.Verdicts.Where(verdict => verdict.Status is Status.Fail or Status.Warn or Status.Error).Select(verdict => verdict.Id),
            Is.EqualTo((string[])["ftp.minimum.mkd", "ftp.minimum.rmd"])
        );
        Assert.That(report.Verdicts.Single(verdict => verdict.Id == "ftp.rest.upload").Status, Is.EqualTo(Status.Pass));
        check.AssertDiskAsFound();
    }

    [Test]
    public void AServerWithSevenConnectionsAndASmallDiskIsWaitedForAndNotBlamed() =>
        AssertCleanRun(
            Small().With(testbed => testbed.Site = testbed.Site with { MaxFileSize = long.MaxValue }),
            Status.Fail,
            Status.Warn,
            Status.Error
        );

    [Test]
    public void AServerThatCannotReachUsIsOnlyWarned([Values] bool triesAtOnce)
    {
        var isActive = false;
        var behindNat = triesAtOnce
            ? AnswerIf("PORT EPRT", call => call.Argument.Contains("10", StringComparison.Ordinal), 425)
            : All(
                After("PORT EPRT", (_, reply) => NoteMode(reply, active: true)),
                After("PASV EPSV", (_, reply) => NoteMode(reply, active: false)),
                AnswerIf("RETR STOR APPE STOU LIST NLST MLSD", _ => isActive, 425)
            );
        Reply NoteMode(Reply reply, bool active)
        {
            isActive = reply.Code < 300 ? active : isActive;
            return reply;
        }

        var report = new SimulatedCheck().With(behindNat).Run();

        Assert.That(string.Join('\n', SimulatedCheck.Lines(report, Status.Fail, Status.Error)), Is.Empty);
        Assert.That(report.Count(Status.Warn), Is.Positive);
    }

    [Test]
    public void AServerThatRunsOutOfPortsForGoodIsNotWaitedForInEveryScenario()
    {
        var ports = 5;
        var check = new SimulatedCheck().With(AnswerIf("PASV EPSV", _ => ports-- <= 0, 425));

        var report = check.Run();

        Assert.That(report.Count(Status.Skip), Is.GreaterThan(100));
        Assert.That(check.Testbed.Simulator.Now, Is.LessThan(TimeSpan.FromMinutes(5)));
    }

    [Test]
    public void AServerWithTheQuirksOfElksPassesItsProfile()
    {
        var check = Small()
            .With(
                Without(
                    "MODE STRU CDUP HELP STAT APPE REST RNFR RNTO SIZE MDTM FEAT OPTS LANG EPSV EPRT "
                        + "MLST MLSD STOU REIN ALLO ACCT SMNT XCWD XCUP XMKD XRMD XPWD"
                ),
                Says(@"^500 \w+ is unknown.*", "503 Unknown command\r"),
                Says("^257 (.* created)", "250 $1"),
                Answer("TYPE", 200),
                Before("RETR STOR", call => call.State.IsAscii = false),
                Meddle(control: true, read: () =>
                {
                    var lines = 0;
                    return text => ++lines > 2 || text.StartsWith(lines == 1 ? "USER" : "PASS", StringComparison.Ordinal) ? text : null;
                }),
                testbed => testbed.Site = testbed.Site with { IsElks = true }
            );
        check.Selection = check.Selection with { Profile = new TagExpression("@elks or @tlvc") };

        var report = check.Run();

        Assert.That(SimulatedCheck.Lines(report, Status.Fail, Status.Warn, Status.Error, Status.Skip), Is.Empty);
        Assert.That(report.Count(Status.Pass), Is.GreaterThan(25));
        check.AssertDiskAsFound();
    }

    private static string[] Names(bool servers) => [.. (servers ? Servers : Policies).Keys];

    private static string VmsName(Call call) =>
        $"\"DISK1:[USERS{call.Path.TrimEnd('/').Replace('/', '.').Replace("\"", "\"\"", StringComparison.Ordinal)}]\"";

    private static SimulatedCheck Small() =>
        new SimulatedCheck(new TcpSettings { MaxConnections = 7, TimeWait = TimeSpan.FromSeconds(4) }, disk: 200 << 10).With(
            Options(options => options with { Account = null })
        );

    private static void AssertCleanRun(SimulatedCheck check, params Status[] forbidden)
    {
        var report = check.Run();
        using (Assert.EnterMultipleScope())
        {
            Assert.That(string.Join('\n', SimulatedCheck.Lines(report, forbidden)), Is.Empty);
            Assert.That(report.Count(Status.Pass), Is.GreaterThan(100));
            check.AssertDiskAsFound();
        }
    }
}

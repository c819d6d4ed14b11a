using Conformance.Harness.Ftp.Transcripts;
using Conformance.Harness.Running;
using static Conformance.Tests.Faults.Sabotage;

namespace Conformance.Tests.Transcripts;

internal sealed class ReplayTests
{
    private const string Download = "> TYPE I\n< 200\n> RETR a\n< 150\n<< one\\n\n<< two\\n\n<<= AAEC\n< 226";

    private static readonly Dictionary<string, string> Conversations = new()
    {
        ["absolute paths below a home directory"] = """
            > PWD
            < 257 "/home/me" is the current directory.
            > RETR /etc/motd
            < 150
            << one\r\n
            < 226
            > CWD ../../..
            < 250
            > CDUP
            < 250
            > MKD /sub
            < 257 "/sub" created.
            > PWD
            < 257 "/" is the current directory.
            """,
        ["a download that is resumed"] = "> TYPE I\n< 200\n> SIZE a\n< 213 7\n> REST 4\n< 350\n> RETR a\n< 150\n<< end\n< 226",
        ["an upload that is resumed"] =
            "> TYPE I\n< 200\n> SIZE a\n< 213 2\n> APPE a\n< 150\n>> cd\n< 226\n> RETR a\n< 150\n<< abcd\n< 226",
        ["a directory that is there, renamed and read"] =
            "> MKD d\n< 550\n> RNFR d\n< 350\n> RNTO e\n< 250\n> SIZE e/x\n< 213 3\n> DELE e/x\n< 250\n> RMD e\n< 250",
        ["a wrong password and a second connection"] =
            "> USER {user}\n< 331\n> PASS {wrong-password}\n< 530\n! connect\n< 220\n> USER {user}\n< 230\n> NOOP\n< 200",
        ["active mode"] =
            "> EPRT |{protocol}|{address}|{port}|\n< 200\n> NLST\n< 150\n<< x\\r\\n\n< 226\n> PORT {h1,h2,h3,h4},300,1\n< 501",
        ["an aborted download"] =
            "> TYPE I\n< 200\n> SIZE a\n< 213 190000\n> RETR a\n< 150\n<< start\n! abandon\n< 426\n> ABOR\n< 226\n> NOOP\n< 200",
        ["a transfer without a data connection"] = "> MDTM a\n< 213\n> RETR a\n< 425",
    };

    [TestCaseSource(nameof(Names))]
    public void TheScratchDirectoryStandsInForTheRecordedServer(string name) =>
        Stage.AssertPasses(Stage.Replay(Stage.Parse(Conversations[name]), new() { Exact = true }));

    [TestCase("two", "twu", "t:7: \"RETR a\" brought data that differs from byte 6 on")]
    [TestCase("\x02", "", "t:8: \"RETR a\" brought data that ends early, after 10 bytes")]
    [TestCase("\x02", "\x02!", "t:8: \"RETR a\" brought 1 bytes more than the 11 expected")]
    public void DamagedDataIsFoundAtItsLine(string from, string to, string message)
    {
        var result = Stage.Replay(Stage.Parse(Download), null, SendsData(text => text.Replace(from, to, StringComparison.Ordinal)));
        Assert.That((result.Status, result.Message), Is.EqualTo((Status.Fail, message)));
    }

    [Test]
    public void AnUploadThatIsNotFetchedAgainIsCheckedAllTheSame()
    {
        var result = Stage.Replay(
            Stage.Parse("> TYPE I\n< 200\n> STOR a\n< 150\n>> one\\n\n>> two\\n\n< 226\n> QUIT\n< 221"),
            null,
            ReceivesData(text => text.Replace('w', 'o'))
        );

        Assert.That(result.Message, Is.EqualTo("t:7: the server stored data that differs from byte 5 on"));
        Assert.That(result.Diff, Is.EqualTo((string[])[@"-    7 >> two\n", @"+      >> too\n"]));
    }

    [Test]
    public void EveryStarterCanFail([ValueSource(nameof(Starters))] string name) =>
        Assert.That(
            Stage
                .Replay(
                    Transcript.Load(name),
                    null,
                    Answer("NOOP", 500),
                    SendsData(text => text.ToUpperInvariant().Replace('\x01', '\x02').Replace('9', '8'))
                )
                .Status,
            Is.EqualTo(Status.Fail)
        );

    [Test]
    public void EquivalentCodesAndOtherTextsAgreeUnlessExact()
    {
        var transcript = Stage.Parse(
            "> CWD d\n< 200 Other words.\n> LIST\n< 125\n<< total 4\\r\\n\n<< -rw------- 9 me us 5 Jan  1  1999 a b\\r\\n\n"
                + "< 250\n> XQZW\n< 502"
        );

        Stage.AssertPasses(Stage.Replay(transcript));
        Assert.That(Stage.Replay(transcript, new() { Exact = true }).Message, Does.StartWith("t:3: "));
        Assert.That(Stage.Replay(transcript, null, Says(@"^500 XQ", "503 XQ")).Message, Does.StartWith("t:10: "));
        Assert.That(Stage.Replay(transcript, null, Argument("LIST", _ => "..")).Message, Is.EqualTo("t:7: the listing lacks \"a b\""));
    }

    [Test]
    public void AServerThatHangsIsReportedAtItsLine() =>
        Assert.That(
            Stage.Replay(Stage.Parse("> SYST\n< 215\n> NOOP\n< 200"), null, After("NOOP", (_, _) => Silence)).Message,
            Does.StartWith("t:4: no reply to \"NOOP\"")
        );

    [Test]
    public void UpdateChangesOnlyWhatDiffers()
    {
        var transcript = Stage.Parse($"# Mine.\n> SYST\n< 215 {{*}}\n> NOOP\n# Why.\n< 500 Old\n{Download}\n");
        string? updated = null;

        Stage.AssertPasses(
            Stage.Replay(
                transcript,
                new() { Update = (_, text) => updated = text },
                SendsData(text => text.Replace("\0\x01\x02", "3", StringComparison.Ordinal))
            )
        );

        Assert.That(
            updated,
            Is.EqualTo(
                string.Join('\n', transcript.Lines)
                    .Replace("500 Old", "200 Nothing done.", StringComparison.Ordinal)
                    .Replace("<<= AAEC", "<< 3", StringComparison.Ordinal)
            )
        );
    }

    [Test]
    public void InPlaceUsesTheServersOwnFiles()
    {
        var transcript = Stage.Parse("> RETR /sub/a\n< 150\n<< precious\n< 226\n> DELE a.txt\n< 250\n> SIZE a.txt\n< 550");
        Stage.AssertPasses(Stage.Replay(transcript, null, testbed => testbed.Site = testbed.Site with { InPlace = true }));
    }

    [Test]
    public void AnAccountThatCannotWriteIsAnErrorAndNotAQuietSkip()
    {
        var result = Stage.Replay(Stage.Parse(Download), null, Options(options => options with { ReadOnly = true }));
        Assert.That(
            (result.Status, result.Message.Contains("--in-place", StringComparison.Ordinal)),
            Is.EqualTo((Status.Error, true)),
            result.Message
        );
    }

    [Test]
    public void WithoutDirectoriesAPrefixIsUsed() => Stage.AssertPasses(Stage.Replay(Transcript.Load("lftp"), null, Without("MKD RMD")));

    private static string[] Names() => [.. Conversations.Keys];

    private static string[] Starters() => [.. Transcript.Starters.Keys];
}

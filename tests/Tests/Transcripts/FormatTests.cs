using System.Text;
using Conformance.Apps.Text;
using Conformance.Harness.Core.Text;
using Conformance.Harness.Ftp.Probe;
using Conformance.Harness.Ftp.Transcripts;
using Conformance.Harness.Text;

namespace Conformance.Tests.Transcripts;

internal sealed class FormatTests
{
    [TestCase("a {*} c", "a b b c", true)]
    [TestCase("a {*} c", "a b b d", false)]
    [TestCase("{number} s, {number}", "0.25 s, 7", true)]
    [TestCase("{number}", "x", false)]
    [TestCase("at {date}.", "at Feb  1 12:00.", true)]
    [TestCase("{date}", "20240201120000.123", true)]
    [TestCase("{address} {address}", "10.0.2.2 ::1", true)]
    [TestCase("({h1,h2,h3,h4},{p1,p2})", "(10,0,2,15,4,1)", true)]
    [TestCase("({h1,h2,h3,h4},{p1,p2})", "(10,0,2,15,4)", false)]
    [TestCase("{ok|fine}.", "fine.", true)]
    [TestCase("{ok|fine}.", "good.", false)]
    [TestCase(@"\{*} \\{*}\x20", @"{*} \ab ", true)]
    [TestCase("{known}!", "value!", true)]
    [TestCase("{known}!", "other!", false)]
    public void APatternMatches(string pattern, string text, bool expected) =>
        Assert.That(Template.Parse(pattern).Matches(text, new Dictionary<string, string> { ["known"] = "value" }), Is.EqualTo(expected));

    [Test]
    public void APatternThatWouldMakeABacktrackerRunForYearsEnds() =>
        Assert.That(
            Template
                .Parse(string.Concat(Enumerable.Repeat("{*}a", Template.MaxPatterns)) + "b")
                .Matches(new string('a', 50_000), new Dictionary<string, string>()),
            Is.False
        );

    [Seeded(MaxTest = 300)]
    public void AnyDataAndAnyReplySurviveBeingWrittenAndRead(byte[] bytes, bool asText)
    {
        string[] awkward =
        [
            " ",
            "\r",
            "\n",
            "{",
            "}",
            "\\",
            "é",
            "😀",
            "\u00A0",
            "#",
            "\t",
            "secret",
            new string('x', 99),
            "\uFEFF",
            "\u2028",
        ];
        var data = asText
            ? Encoding.UTF8.GetBytes(string.Concat(bytes.Select(value => awkward[value % awkward.Length])))
            : [.. bytes, .. "secret"u8, .. bytes];
        var words = WireText.Decode([.. bytes.Where(value => value != '\n')]);
        RecordedTurn Turn(string verb, string argument, params FtpReply[] replies)
        {
            var turn = new RecordedTurn(new SentCommand(verb, argument)) { Data = data };
            turn.Replies.AddRange(replies);
            return turn;
        }

        var text = TranscriptWriter.Write(
            "test",
            [
                Turn("PASS", "secret", new FtpReply(230, ["230 secret it is"])),
                Turn("RETR", "a", new FtpReply(150, ["150 "]), new FtpReply(226, [$"226-{words}", $" {words}", "226 "])),
            ]
        );
        var read = TranscriptParser.Parse(("t", TextFile.Decode(Encoding.UTF8.GetBytes(text), "t"))).Turns[^1];

        var values = new Dictionary<string, string> { [Transcript.Password] = "secret" };
        Assert.That(read.RenderData(values), Is.EqualTo(data));
        Assert.That(read.Final!.Render(values), Is.EqualTo((string[])[$"226-{words}", $" {words}", "226 "]));
        Assert.That(text, Does.Not.Contain("secret"));
    }

    [TestCase("220 hello", "t:2: a line starts with")]
    [TestCase("< hello", "t:2: a reply starts with a code")]
    [TestCase("> NOOP\n\n> NOOP\n< 200", "t:2: this command has no final reply")]
    [TestCase("> FEAT\n< 211-x\n<  y\n> QUIT", "t:3: this multi-line reply has no last line")]
    [TestCase("> CWD {dir\n< 250", "t:2: a { is not closed")]
    [TestCase("> CWD {Dir!}\n< 250", "t:2: {Dir!} is not a pattern")]
    [TestCase("> CWD {name}\n< 250", "t:2: {name} has no value")]
    [TestCase("> CWD a\\r\\nDELE b\n< 250", "t:2: a command cannot hold a line end")]
    [TestCase("> RETR a\n>> x", "t:3: data to the server must follow")]
    [TestCase("> RETR a\n<<= !!", "t:3: this is not Base64")]
    [TestCase("! explode", "t:2: after ! comes")]
    [TestCase("< 220\n! close\n> NOOP", "t:4: the connection has ended")]
    [TestCase("# nothing", "t:1: the transcript is empty")]
    public void WhatCannotBeReadIsNamedWithItsLine(string lines, string message) =>
        Assert.That(() => Stage.Parse(lines), Throws.TypeOf<InputException>().With.Message.StartsWith(message));

    [TestCase("< 220", "t:1: a transcript starts with")]
    [TestCase("conform-transcript 2", "t:1: transcript format 2 needs a newer conform")]
    public void TheFormatHasAVersion(string text, string message) =>
        Assert.That(() => TranscriptParser.Parse(("t", text)), Throws.TypeOf<InputException>().With.Message.StartsWith(message));

    [Test]
    public void ATranscriptWorksHoweverItWasSaved([Values("utf-8", "utf-16")] string encodingName)
    {
        using var directory = new TemporaryDirectory();
        var encoding = Encoding.GetEncoding(encodingName);
        var file = directory.Write(
            "t",
            [
                .. encoding.GetPreamble(),
                .. encoding.GetBytes(Transcript.Starters["tnftp"].Replace("\n", " \t\r\n\r\n  ", StringComparison.Ordinal)),
            ]
        );

        Stage.AssertPasses(Stage.Replay(Transcript.Load(file)));
    }

    [TestCaseSource(nameof(Starters))]
    public Task OurFtpdsOwnWordsAreGolden(string name) =>
        Golden.VerifyAsync("ftp-server/ftpd", name, Stage.Rerecord(Transcript.Load(name)), "transcript");

    private static string[] Starters() => ["login", "download", "upload", "resume", "rename", "listing", "tnftp"];
}

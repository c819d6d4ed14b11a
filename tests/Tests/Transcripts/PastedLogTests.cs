using System.Text;
using Conformance.Harness.Ftp.Transcripts;
using Conformance.Harness.Ftp.Transcripts.Import;
using Conformance.Harness.Text;
using static System.StringComparison;

namespace Conformance.Tests.Transcripts;

/// <summary>Logs as they are pasted into bug reports. All of them are made up here, in the formats of the real programs.</summary>
internal sealed class PastedLogTests
{
    private const string Session =
        "220 Hi|USER al|331 More|PASS hunter2|230 In|FEAT|211-Features:| SIZE|211 End|CWD /home/***|250 Ok|"
        + "PASV|227 Passive (10,0,x,x,195,80)|RETR a|150 Go (5 bytes)|226 Done";

    private const string Expected =
        "< 220 Hi|> USER {user}|< 331 More|> PASS {password}|< 230 In|> FEAT|< {211|2xx|5xx}-Features:|<  SIZE|< 211 End|"
        + "> CWD /home/{*:masked}|< 250 Ok|> PASV|< 227 Passive ({h1,h2,h3,h4},{p1,p2})|> RETR a|< 150 Go (5 bytes)|<< {*}|< 226 Done";

    /// <summary>The lines of a command and of a reply. Their text takes the place of the $.</summary>
    private static readonly string[][] Formats =
    [
        ["10:15:01.100201 [0-0] > $", "10:15:01.100201 [0-0] < $"],
        ["---> $", "<--- $"],
        ["---> $", "$"],
        ["--> $", "$"],
        ["10:15:01\tCommand:\t$", "10:15:01\tResponse: \t$"],
        ["Commande :\t$", "Réponse :\t$"],
        ["コマンド:\t$", "レスポンス:\t$"],
        ["Command:\t$", "Answer:\t$"],
        ["[INF] Command:  $", "[INF] Response: $ [<1ms]"],
        ["> 2024-03-05 10:15:01.121 $", "< 2024-03-05 10:15:01.121 $"],
        ["*cmd* '$'\n*put* '$\\r\\n'", "*get* '$\\n'"],
        ["2024/03/05 10:15:01 DEBUG : FTP Tx: \"$\"", "2024/03/05 10:15:01 DEBUG : FTP Rx: \"$\""],
        ["[connection] > '$'", "[connection] < '$\\r\\n'"],
        ["FtpControlStream#1 - Sending command [$]", "FtpControlStream#1 - Received response [$]"],
        ["[pid 7] [al] FTP command: Client \"::1\", \"$\"", "[pid 7] FTP response: Client \"::1\", \"$\""],
        ["(000012) 3/5/2024 10:15:01 AM - al (10.0.0.1)> $", "(000012) 3/5/2024 10:15:01 AM - (not logged in) (10.0.0.1)> $"],
        ["2024-03-05T10:15:01.100Z >> [FTP Session 3 ::1 al] $", "2024-03-05T10:15:01.100Z << [FTP Session 3 ::1] $"],
        ["DBG Received line | clientId=3 line=$", "DBG Sending answer | clientId=3 line=$"],
        ["""{"clientId":"3","line":"$","message":"Received line"}""", """{"clientId":"3","line":"$","message":"Sending answer"}"""],
        ["$", "$"],
        ["10:15:01,220 [main] INFO Ftp - $", "10:15:01,331 [main] INFO Ftp - $"],
        ["FTP << $", "FTP >> $"],
    ];

    [Test]
    public void EveryFormatGivesTheSameHoweverItWasPasted(
        [ValueSource(nameof(Formats))] string[] format,
        [Values("$", "> $", "    $", "\e[32m$\e[0m\r")] string pasted
    )
    {
        var lines = Session
            .Split('|')
            .SelectMany(text => format[char.IsLetter(text[0]) ? 0 : 1].Replace("$", text, Ordinal).Split('\n'));
        var log = $"It fails:|```|{string.Join('|', lines.Select(line => pasted.Replace("$", line.Replace('|', '¦'), Ordinal)))}|```|Why?";

        Assert.That(Import(log).Transcript, Is.EqualTo(Expected));
    }

    [Test]
    public void MasksReplay() =>
        Stage.AssertPasses(Stage.Replay(Stage.Parse(Expected.Replace("|<", "\n<", Ordinal).Replace("|>", "\n>", Ordinal))));

    [TestCase("> CWD a|> PWD|< 257 \"/\"", "> CWD a|< {250|xxx}|> PWD|< 257 \"/\"", "1: the log shows no final reply")]
    [TestCase("> CWD a|> DELE b|< 550 No|> MODE S|< 200 Ok", "> CWD a|< {250|xxx}|> DELE b|< 550 No|> MODE S|< 200 Ok", "no final")]
    [TestCase("> CWD a|> DELE b|< 550 No|< 250 Ok", "> CWD a|< 550 No|> DELE b|< 250 Ok", "1: the log shows no login")]
    [TestCase("Command: LIST|Error: Timed out", "> LIST|< 150|<< {*}|< {226|xxx}", "no PASV or PORT")]
    [TestCase("> STAT|< 211-Status|<  Up|> MODE S|< 200 Ok", "> STAT|< 211-Status|<  Up|< 211|> MODE S|< 200 Ok", "2: the last line")]
    [TestCase("> STAT|<  Up|< 211 End", "> STAT|< 211-|<  Up|< 211 End", "2: the first line")]
    [TestCase("Command:  STAT|Response: 211 End|Response: 211-Status", "> STAT|< 211-Status|< 211 End", "2: this line is taken for")]
    [TestCase("> MODE S|< Fine|< 200 Ok", "> MODE S|< 200 Ok", "2: this reply does not start with a code")]
    [TestCase("< 331 More|< 230 In|> NOOP", "> USER {user}|< 331 More|> PASS {password}|< 230 In|> NOOP|< xxx", "taken to be PASS")]
    [TestCase("> PORT <ip>,4,1|< 200 Ok", "> PORT {h1,h2,h3,h4},{p1,p2}|< 200 Ok", "1: the address of the data connection")]
    [TestCase("> EPSV|< 229 Ok (¦¦¦xxxxx¦)", "> EPSV|< 229 Ok (|||{port}|)", "2: the address of the data connection")]
    [TestCase("> STRU F|> STRU F|< 200 A|< 200 A|> MODE S|> MODE S|< 200 B|< 200 B", "> STRU F|< 200 A|> MODE S|< 200 B", "twice")]
    [TestCase("> MODE S|< 200 Ok|100    14  100|> The end", "> MODE S|< 200 Ok", "no login")]
    [TestCase("> MODE S|< 200 \a\u009B2J", @"> MODE S|< 200 \x07\xC2\x9B2J", "no login")]
    public void AGapIsFilledWithAWarning(string log, string transcript, string warning)
    {
        var imported = Import(log);

        Assert.That(imported.Transcript, Is.EqualTo(transcript));
        Assert.That(imported.Warnings, Has.Some.Contains(warning));
    }

    [TestCase("[0-0] < 220 A|[1-1] < 220 B|[1-1] > USER b|[0-0] > USER a|[1-1] < 230 B|[0-0] < 230 A")]
    [TestCase("[thread-1] < 220 A|[thread-2] < 220 B|[thread-2] > USER b|[thread-1] > USER a|[thread-2] < 230 B|[thread-1] < 230 A")]
    [TestCase("<--- 220 A|---> USER a|<--- 220 B|---> USER b|<--- 230 A|<--- 230 B")]
    public void ConnectionsThatOverlapAreSeparated(string log) =>
        Assert.That(Import(log).Transcript, Is.EqualTo("< 220 A|> USER {user}|< 230 A|! connect|< 220 B|> USER {user}|< 230 B"));

    [Test]
    public void VsftpdsNewProcessContinuesTheConnection() =>
        Assert.That(
            Import("[pid 2] FTP command: Client \"a\", \"PASS <password>\"|[pid 3] FTP response: Client \"a\", \"230 In\"").Transcript,
            Is.EqualTo("> USER {user}|< 331|> PASS {password}|< 230 In")
        );

    [TestCase("> PASS hunter2|< 530 hunter2 is wrong", "hunter2")]
    [TestCase("> PASS q1|< 530 q1 is wrong", "q1")]
    [TestCase("> PASS ***|< 500 'PASS hunter2': not understood", "hunter2")]
    [TestCase("$ curl -v ftp://al:hunter2@host/|> PASS ***|< 230 In with hunter2", "hunter2")]
    [TestCase("> SITE PSWD hunter2 hunter3|< 200 Now hunter3", "hunter")]
    [TestCase("220-Hi|USER al|pass hunter2|220 Hi|NOOP|200 Ok", "hunter2")]
    public void NoPasswordIsKept(string log, string password)
    {
        var (transcript, warnings) = Import(log);

        Assert.That(warnings.Append(transcript), Has.None.Contains(password));
    }

    [TestCase("Hello|Status: fzSftp started", "x:2:", "SFTP")]
    [TestCase("ftp> ls|150 Go|226 Done", "x:1:", "only with -d")]
    [TestCase("Hello|> PASS hunter2", "x:2:", "no reply")]
    [TestCase("Hello|< 220 Hi", "x:2:", "no command")]
    [TestCase("> GET / HTTP/1.1|< HTTP/1.1 200 OK", "x:1:", "no FTP commands")]
    [TestCase("Hello|> AUTH TLS|< 234 Go", "x:2:", "TLS")]
    public void WhatCannotBeReadIsRefusedWithTheLineAndTheCause(string log, string place, string cause) =>
        Assert.That(
            Assert.Throws<InputException>(() => Import(log))!.Message,
            Does.StartWith(place).And.Contains(cause).And.Not.Contains("hunter2")
        );

    /// <summary>A | ends a line, both in the log and in the result. In the log, ¦ stands for a |.</summary>
    private static (string Transcript, List<string> Warnings) Import(string log)
    {
        var warnings = new List<string>();
        var text = Importer.Import("x", Encoding.UTF8.GetBytes(log.Replace('|', '\n').Replace('¦', '|')), warnings.Add);
        Assert.That(text, Does.StartWith(Transcript.Magic));
        return (string.Join('|', text.Split('\n')[2..^1]), warnings);
    }
}

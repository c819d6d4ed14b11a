using System.Text;
using System.Text.RegularExpressions;
using Conformance.Harness.Ftp.Transcripts;
using Conformance.Harness.Ftp.Transcripts.Import;
using Conformance.Harness.Text;

namespace Conformance.Tests.Transcripts;

/// <summary>The samples were written by the real programs: curl 7.88, lftp 4.9, tnftp, FileZilla 3.63, tcpdump and editcap.</summary>
internal sealed class ImportTests
{
    private static readonly string[] Logs = ["curl.log", "curl-tls.log", "lftp.log", "tnftp.log", "filezilla.log"];

    [Test]
    public async Task ASampleBecomesATranscriptThatReplays(
        [Values("curl.log", "curl-tls.log", "lftp.log", "tnftp.log", "filezilla.log", "session.pcap")] string sample
    )
    {
        var text = (await Tool.RunAsync("import", PathOf(sample))).RequireSuccess().Output;

        await Golden.VerifyAsync("transcripts/imported", sample.Replace('.', '-'), text, "transcript");
        Assert.That(text, Does.Not.Contain("secret"));
        Stage.AssertPasses(Stage.Replay(TranscriptParser.Parse((sample, text))));
    }

    /// <summary>These were recorded from wget 1.21, curl 7.88, Python's ftplib, basic-ftp, Net::FTP, pyftpdlib and ProFTPD.</summary>
    [TestCase("wget-d.log", "wget", 0)]
    [TestCase("wget-S.log", "wget", 0)]
    [TestCase("curl-trace.log", "curl --trace", 0)]
    [TestCase("curl-trace-ascii.log", "curl --trace", 0)]
    [TestCase("ftplib.log", "Python's ftplib", 0)]
    [TestCase("basic-ftp.log", "basic-ftp", 0)]
    [TestCase("net-ftp.log", "Perl's Net::FTP", 0)]
    [TestCase("pyftpdlib.log", "pyftpdlib", 1)]
    [TestCase("proftpd-trace.log", "ProFTPD", 0)]
    [TestCase("proftpd-debug.log", "ProFTPD", 0)]
    [TestCase("proftpd-extended.log", "ProFTPD", 0)]
    public void ARecordedLogIsRecognisedAndReplays(string sample, string program, int furtherConnections)
    {
        var text = Import(sample);

        Assert.That(text, Does.Contain($"from {program}.").And.Contain("<< {*}"));
        Assert.That(text, Does.Contain("> PASS {password}").And.Not.Contain("secret"));
        Assert.That(Regex.Count(text, "! connect"), Is.EqualTo(furtherConnections));
        Stage.AssertPasses(Stage.Replay(TranscriptParser.Parse((sample, text))));
    }

    [Test]
    public void PcapngGivesWhatPcapGives() => Assert.That(Import("session.pcapng"), Is.EqualTo(Import("session.pcap")));

    [Test]
    public void ALogGivesTheSameHoweverItWasSaved([ValueSource(nameof(Logs))] string sample)
    {
        var text = File.ReadAllText(PathOf(sample))
            .Replace("\r\n", "\n", StringComparison.Ordinal)
            .Replace("\n", "  \r\n\r\n", StringComparison.Ordinal);
        Assert.That(
            Importer.Import(sample, [.. Encoding.Unicode.GetPreamble(), .. Encoding.Unicode.GetBytes(text)]),
            Is.EqualTo(Import(sample))
        );
    }

    [Test]
    public void FileZillasWindowInAnotherLanguageGivesWhatItsFileGives()
    {
        var window = Regex
            .Replace(File.ReadAllText(PathOf("filezilla.log")), @"(?m)^\S+ \S+ \d+ \d+ (\w+): ", "$1:\t")
            .Replace("Command:", "Befehl:", StringComparison.Ordinal)
            .Replace("Response:", "Antwort:", StringComparison.Ordinal);
        Assert.That(Importer.Import("window", Encoding.UTF8.GetBytes(window)), Is.EqualTo(Import("filezilla.log")));
    }

    [Test]
    public void AnExcerptWithTwoSessionsAndAMissingReply() =>
        Assert.That(
            Importer.Import("x", "It fails:\n< 257 \"/\"\n> CWD a\n< 550 No\n< 220 Hi\n> NOOP\n"u8.ToArray()).Split('\n')[2..],
            Is.EqualTo((string[])["> CWD a", "< 550 No", "! connect", "< 220 Hi", "> NOOP", "< xxx", ""])
        );

    [Seeded(MaxTest = 400)]
    public void ADamagedSampleGivesATranscriptOrAClearError(byte which, (ushort At, byte Value)[] damage, ushort cut)
    {
        var bytes = File.ReadAllBytes(PathOf(((string[])[.. Logs, "session.pcap", "session.pcap", "session.pcapng"])[which % 8]));
        foreach (var (at, value) in damage.Take(8))
            bytes[at * 37 % bytes.Length] = (byte)(value * 5);

        try
        {
            Assert.That(Importer.Import("x", bytes[..^(cut * 7 % bytes.Length)]), Does.StartWith(Transcript.Magic));
        }
        catch (InputException error)
        {
            Assert.That(error.Message, Does.StartWith("x:").Or.StartWith("the transcript of x:"));
        }
    }

    private static string PathOf(string sample) => Repository.PathOf($"tests/Tests/Transcripts/samples/{sample}");

    private static string Import(string sample) => Importer.Import(sample, File.ReadAllBytes(PathOf(sample)));
}

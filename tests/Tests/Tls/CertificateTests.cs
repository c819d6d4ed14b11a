using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Conformance.Apps.Ftp.Server;
using Conformance.Harness.Ftp.Probe;
using Conformance.Harness.Ftp.Tls;

namespace Conformance.Tests.Tls;

internal sealed class CertificateTests
{
    private static readonly DateTimeOffset Now = new(2030, 6, 15, 12, 0, 0, TimeSpan.Zero);

    [TestCase("ftp.example.org", "CN=x", "ftp.example.org", null)]
    [TestCase("FTP.Example.org.", "CN=x", "other.example.org ftp.example.org", null)]
    [TestCase("ftp.example.org", "CN=x", "*.example.org", null)]
    [TestCase("example.org", "CN=x", "*.example.org", "*.example.org")]
    [TestCase("a.b.example.org", "CN=x", "*.example.org", "*.example.org")]
    [TestCase("127.0.0.1", "CN=x", "localhost 127.0.0.1", null)]
    [TestCase("0:0:0:0:0:0:0:1", "CN=x", "::1", null)]
    [TestCase("127.0.0.1", "CN=x", "localhost ::1", "localhost, ::1")]
    [TestCase("ftp.example.org", "CN=ftp.example.org", "", null)]
    [TestCase("127.0.0.1", "CN=127.0.0.1", "", null)]
    [TestCase("127.0.0.1", "CN=localhost", "", "localhost")]
    [TestCase("ftp.example.org", "CN=ftp.example.org", "www.example.org", "www.example.org")]
    [TestCase("ftp.example.org", "O=Nobody", "", "no host")]
    [TestCase("-odd..name", "CN=x", "", "x")]
    [TestCase("z", "CN=x", "a b c d e f g", "a, b, c, d, e and 2 more")]
    public void TheNamesAreMatchedAsClientsMatchThem(string host, string subject, string alternatives, string? named)
    {
        using var certificate = Make(subject, alternatives, Now.AddDays(-1), Now.AddDays(1));
        string[] expected = named is null ? [] : [$"The server's TLS certificate is not for {host}: it names {named}."];

        Assert.That(CertificateCheck.ProblemsOf(certificate.RawData, host, Now).Select(problem => problem.Text), Is.EqualTo(expected));
    }

    [TestCase(-9, -1, "The server's TLS certificate expired on 2030-06-14 at 12:00 UTC.")]
    [TestCase(2, 9, "The server's TLS certificate is not valid until 2030-06-17 at 12:00 UTC.")]
    public void TheDatesAreChecked(int firstDay, int lastDay, string expected)
    {
        using var certificate = Make("CN=host", "", Now.AddDays(firstDay), Now.AddDays(lastDay));

        Assert.That(CertificateCheck.ProblemsOf(certificate.RawData, "host", Now).Single().Text, Is.EqualTo(expected));
    }

    [Test]
    public void ACertificateThatCannotBeReadStopsNothing() =>
        Assert.That(CertificateCheck.ProblemsOf([0x30, 1, 0], "host", Now).Single().Text, Does.Contain("could not be checked"));

    [Test]
    public async Task ARunNotesEachProblemOnceAndStillPasses()
    {
        var today = DateTimeOffset.UtcNow;
        using var certificate = Make("CN=evil\e[2J", "", today.AddDays(-9), today.AddDays(-1));
        var context = ServerTls.FromPem(certificate.ExportCertificatePem(), certificate.GetECDsaPrivateKey()!.ExportPkcs8PrivateKeyPem());
        await using var server = new NativeFtpd(NativeFtpd.Plain with { Certificate = context });

        var ran = await Tool.RunAsync("check", server.Url, "--strict", "--jobs", "2", "--only", "ftp.tls.auth,ftp.tls.lasts,ftp.tls.ccc");

        var notes = ran.RequireSuccess().Output.Split('\n').Where(line => line.Contains("certificate", StringComparison.Ordinal)).ToList();
        Assert.That(ran.Output, Does.Contain(": 3 passed"));
        Assert.That(notes, Has.Count.EqualTo(2).And.One.Contain("expired on"));
        Assert.That(notes, Has.One.Contain(@"is not for 127.0.0.1: it names evil\x1B[2J."));
    }

    [Test]
    public async Task ASelfSignedCertificateGetsNoNote()
    {
        await using var server = new NativeFtpd(NativeFtpd.Secure);

        var ran = await Tool.RunAsync("check", server.Url, "--only", "ftp.tls.download");

        Assert.That(ran.RequireSuccess().Output, Does.Contain(": 1 passed").And.Not.Contain("certificate"));
    }

    [Test]
    public void NotesAreDistinctInTextAndInTopic()
    {
        var notes = new RunNotes { "a", "a", { "b", "topic" }, { "c", "topic" }, "d" };

        Assert.That(string.Concat(notes), Is.EqualTo("abd"));
    }

    private static X509Certificate2 Make(string subject, string alternatives, DateTimeOffset from, DateTimeOffset until)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest(subject, key, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        foreach (var name in alternatives.Split(' ', StringSplitOptions.RemoveEmptyEntries))
        {
            if (IPAddress.TryParse(name, out var address))
                names.AddIpAddress(address);
            else
                names.AddDnsName(name);
        }

        if (alternatives.Length > 0)
            request.CertificateExtensions.Add(names.Build());
        return request.CreateSelfSigned(from, until);
    }
}

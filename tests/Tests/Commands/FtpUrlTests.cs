using Conformance.Harness.Ftp.Probe;
using Conformance.Harness.Text;

namespace Conformance.Tests.Commands;

internal sealed class FtpUrlTests
{
    [TestCase("ftp://u:pa@ss@host/", "pa@ss", "host", "")]
    [TestCase("ftp://u:pa#s?s@host/d", "pa#s?s", "host", "d")]
    [TestCase("ftp://u:pa%2Fss@host", "pa/ss", "host", "")]
    [TestCase("ftp://u:p@host:21/mail/a@b", "p", "host", "mail/a@b")]
    [TestCase("ftp://u:p@ftp.example.org/a@example.org", "p", "ftp.example.org", "a@example.org")]
    [TestCase("ftp://u:p@[::1]/a@b", "p", "::1", "a@b")]
    [TestCase("ftp://u@host/a@b", null, "host", "a@b")]
    public void WhatHasOneReadingIsAccepted(string text, string? password, string host, string directory)
    {
        var url = FtpUrl.Parse(text);

        Assert.That((url.Password, url.Host, url.Directory), Is.EqualTo((password, host, directory)));
    }

    [TestCase("ftp://u:hunter2/x@host/")]
    [TestCase("ftp://u:1234/hunter2@host/")]
    [TestCase("ftp://u:/hunter2@host/")]
    [TestCase("ftp://u:a#?/hunter2@host/")]
    [TestCase("ftp://u:a@hunter2/x@host/")]
    [TestCase("ftp://u:a@hunter2.b/x@127.0.0.1/")]
    [TestCase("ftp://domain/u:hunter2@host/")]
    public void ASlashBeforeTheHostIsNamed(string text) =>
        Assert.That(
            () => FtpUrl.Parse(text),
            Throws.TypeOf<InputException>().With.Message.Contains("write it as %2F").And.Message.Not.Contains("hunter2")
        );
}

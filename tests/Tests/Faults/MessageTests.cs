using System.Text.RegularExpressions;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.Probe;
using Conformance.Harness.Ftp.World;
using Conformance.Harness.Reports;
using static Conformance.Tests.Faults.Sabotage;

namespace Conformance.Tests.Faults;

/// <summary>What a finding says: the requirement, what was expected and what came, in words, and never the password.</summary>
[Category("faults")]
internal sealed class MessageTests
{
    [Test]
    public void EveryFtpScenarioStatesItsRequirementAndNamesWhatItsPatternsLookFor()
    {
        var scenarios = FeatureLoader.BuiltIn.Where(scenario => scenario.Tags.Contains("@ftp-server")).ToList();

        Assert.That(scenarios.Where(scenario => !scenario.Requirement.Sentence.EndsWith('.')), Is.Empty);
        Assert.That(scenarios.Where(scenario => scenario.Steps.Any(step => Regex.IsMatch(step.Text, " match(es)? /"))), Is.Empty);
    }

    [Test]
    public void AFindingHasItsRequirementAndNoPlaceholder()
    {
        var fault = Before("SIZE", call => call.State.IsAscii = false).And(Then("SIZE", call => call.State.IsAscii = true));
        var report = DiagnosisTests.Run(fault, "ftp.size.text");

        var text = Details.InFull(report, report.Verdicts.Single());

        Assert.That(text, Does.Contain($"Requires: {report.Verdicts.Single().Scenario.Requirement.Sentence}"));
        Assert.That(text, Does.Contain("Expected: And I receive 14 bytes in all").And.Contain("brought 17 bytes; expected 14"));
    }

    [Test]
    public void APatternIsGivenInWords()
    {
        var verdict = DiagnosisTests.Run(Says(@"^522 .*", "522 X\r"), "ftp.epsv.lists-protocols").Verdicts.Single();

        Assert.That(
            verdict.Message,
            Is.EqualTo("\"EPSV 9\" was answered \"522 X\"; expected no 522 that leaves out the supported protocols")
        );
        Assert.That(verdict.Expected, Is.EqualTo("Then the reply shows no 522 that leaves out the supported protocols"));
    }

    [Test]
    public void AListingWithEveryEntryTwiceIsCalledThat() =>
        Assert.That(
            DiagnosisTests
                .Run(SendsData(text => text.StartsWith('d') ? Regex.Replace(text, ".*\n", "$0$0") : text), "ftp.list.long")
                .Verdicts.Single()
                .Message,
            Does.Contain("2 times; expected each entry once")
        );

    [Test]
    public void AWrongAnswerToAnUnknownProtocolIsNotSaidToLackAPort() =>
        Assert.That(
            DiagnosisTests.Run(AnswerIf("EPSV", call => call.Argument == "9", 202), "ftp.epsv.unknown-protocol").Verdicts.Single().Message,
            Does.EndWith("expected 522")
        );

    [Test]
    public void TlsThatIsOutOfOrderIsNotCalledMissing()
    {
        var report = DiagnosisTests.Run(Options(_ => NativeFtpd.Secure).And(Answer("AUTH", 431)), "ftp.feat.honest.tls", "ftp.tls.auth");

        Assert.That(report.Verdicts.Select(verdict => verdict.Message), Is.All.StartWith("the server declines TLS"));
    }

    [TestCase("test", "331 Password for tester", "331 Password for tester")]
    [TestCase("tester", "230 tester is in", "230 tester is in")]
    [TestCase("file", "550 No such file", "550 No such file")]
    [TestCase("226", "226 Done", "226 Done")]
    [TestCase("test", "500 'PASS test' is not understood", "500 'PASS ****' is not understood")]
    [TestCase("secret", "500 'PASS secret' is not understood", "500 'PASS ****' is not understood")]
    [TestCase("secret", "530 \"secret\" is wrong", "530 \"****\" is wrong")]
    [TestCase("s3cr3t-Xy", "530 no(s3cr3t-Xy)way", "530 no(****)way")]
    public void MaskingNeverGivesThePasswordAway(string password, string line, string shown)
    {
        var server = new FtpServerState(FtpSite.OnSockets(FtpUrl.Parse($"ftp://tester:{password}@127.0.0.1/")));
        var conversation = new Conversation(server.NewMask());

        conversation.Add("<", line);

        Assert.That(conversation.Lines.Single(), Is.EqualTo($"< {shown}"));
        Assert.That(
            conversation.Clean($"the file: \"X\" was answered \"{line}\""),
            Is.EqualTo($"the file: \"X\" was answered \"{shown}\"")
        );
    }
}

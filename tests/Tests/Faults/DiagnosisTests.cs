using Conformance.Apps.Ftp.Server;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Judging;
using Conformance.Harness.Ftp.Probe;
using Conformance.Harness.Machine.World;
using Conformance.Harness.Reports;
using Conformance.Harness.Running;
using Conformance.Stack.Simulation;
using static Conformance.Tests.Faults.Sabotage;

namespace Conformance.Tests.Faults;

/// <summary>
/// Servers whose faults are easy to misreport: by trusting a broken command, hiding a second fault, or naming the wrong harm.
/// </summary>
[Category("faults")]
internal sealed class DiagnosisTests
{
    [Test]
    public void AMissingNoopIsReportedAlone() => Findings.AssertExactly(Run(BrokenInstruments.NoNoop), "fail ftp.noop");

    [Test]
    public void AMissingNlstIsReportedAlone() => Findings.AssertExactly(Run(BrokenInstruments.NoNlst), "fail ftp.minimum.nlst");

    [Test]
    public void WithEmptyListingsCwdShowsThatADirectoryExists()
    {
        var report = Run(BrokenInstruments.EmptyListings, "ftp.early", "ftp.mkd", "ftp.rmd", "ftp.list.missing");

        Findings.AssertExactly(report);
        Assert.That(report.Of("ftp.early.rmd").Status, Is.EqualTo(Status.Pass));
        Assert.That(report.Of("ftp.list.missing").SkipReason, Is.EqualTo(SkipReason.Unjudged));
    }

    [TestCase(500)]
    [TestCase(551)]
    public void AnUnusualCodeForAMissingFileIsOneWarningAndCostsNoScenario(int code)
    {
        var report = Run(BrokenInstruments.CodeForMissing(code));

        Findings.AssertExactly(report, "warn ftp.retr.missing");
        Assert.That(report.Of("ftp.retr.missing").Followers, Does.Contain("ftp.size.missing"));
        Assert.That(report.Verdicts.Where(verdict => verdict.SkipReason == SkipReason.Unjudged), Is.Empty);
        Assert.That(report.Of("ftp.rename.file").Status, Is.EqualTo(Status.Pass));
    }

    [Test]
    public void AnEmptySecondUploadIsNamedAndSpoilsNoOtherScenario()
    {
        var report = Run(BrokenInstruments.EmptiesUpload(2));

        Findings.AssertExactly(report, "fail ftp.second.upload");
        Assert.That(report.Of("ftp.second.upload").Requirement.Harm, Is.EqualTo(Harm.DataLoss));
        Assert.That(report.Of("ftp.dele.file").Status, Is.EqualTo(Status.Pass));
    }

    [Test]
    public void AFaultInASessionsHistoryIsShrunkAndNamed()
    {
        var entered = new HashSet<FtpSession>();
        var fault = All(
            Then("MKD", call => entered.UnionWith(call.Argument == "sub" ? [call.Session] : [])),
            AnswerIf("DELE", call => entered.Contains(call.Session) && call.Argument.EndsWith('a'), 250)
        );

        var report = Run(fault, "ftp.dele");

        Findings.AssertAtMost(report, 2);
        Assert.That(
            report.Of("ftp.dele.path").Message,
            Does.EndWith("This happens only if one session sends \"MKD sub\", then \"DELE sub/a\"")
        );
    }

    [Test]
    public void AcceptingAnyParameterIsOneCause()
    {
        var report = Run(BrokenInstruments.AnyParameter);

        Findings.AssertExactly(report, "fail ftp.parameter.unknown.type");
        Assert.That(report.Of("ftp.type.ebcdic").Cause, Is.EqualTo("ftp.parameter.unknown.type"));
    }

    [Test]
    public void TheRowsOfAnOutlineAreOneFindingThatListsThem()
    {
        var lax = After("PORT EPRT", (_, reply) => reply.Code == 501 ? new Reply(200, "Fine.") : reply);
        var forgetful = Before("PASV PORT EPRT", call => call.State.EpsvOnly = false);

        var report = Run(
            All(lax, forgetful),
            "ftp.port.malformed.letters",
            "ftp.port.malformed.four-numbers",
            "ftp.eprt.malformed",
            "ftp.epsv-all"
        );

        Findings.AssertExactly(
            report,
            "warn ftp.port.malformed.four-numbers",
            "warn ftp.eprt.malformed.no-port",
            "fail ftp.epsv-all.refuses.pasv"
        );
        Assert.That(
            report.Of("ftp.epsv-all.refuses.pasv").Followers,
            Is.EqualTo((string[])["ftp.epsv-all.refuses.port", "ftp.epsv-all.refuses.eprt"])
        );
        Assert.That(JsonReport.Render(report), Does.Contain("\"cause\": \"ftp.epsv-all.refuses.pasv\""));
    }

    [Test]
    public void AServerThatLetsAnybodyInHasNoHoleBeforeTheLogin() =>
        Findings.AssertExactly(Run(All(Options(options => options with { Account = null }), ShippedFaults.Open("DELE MKD RMD CWD"))));

    [Test]
    public void CheckingNoLoginAtAllIsOneHoleThatTheFilesConfirm()
    {
        var report = Run(ShippedFaults.Open("DELE MKD XMKD RMD RNFR CWD SIZE MDTM MLST"));

        Findings.AssertAtMost(report, 2);
        var worst = report.Problems.First();
        Assert.That(worst.Requirement.Harm, Is.EqualTo(Harm.Security));
        Assert.That(worst.Message, Does.Contain("Afterwards the file"));
    }

    [Test]
    public void SayingYesBeforeTheLoginAndDoingNothingIsNoHole()
    {
        var report = Run(All(ShippedFaults.Open("DELE"), AnswerIf("DELE", call => call.State.User is null, 250)), "ftp.early.dele");

        Assert.That(report.Of("ftp.early.dele").Requirement.Harm, Is.EqualTo(Harm.BreaksClients));
    }

    [Test]
    public void AnUnansweredAborDoesNotHideThatACutDownloadIsCalledComplete()
    {
        var report = Run(All(Says("^426 .*", "226 Transfer complete.\r"), After("ABOR", (_, _) => Silence), LargeFiles), "ftp.abor");

        Assert.That(report.Of("ftp.abor.idle") is { Status: Status.Fail, Requirement.Harm: Harm.Hang });
        Assert.That(report.Of("ftp.abor.truthful") is { Status: Status.Fail, Requirement.Harm: Harm.DataLoss });
    }

    [Test]
    public void AnUnusualCodeForAMissingFileDoesNotHideThatOneWasDeleted()
    {
        var runsUnfinishedLines = Meddle(control: true, read: () => text => text == "DELE a" ? "DELE a\r\n" : text);

        var verdict = Run(All(runsUnfinishedLines, BrokenInstruments.CodeForMissing(551)), "ftp.split.unfinished").Verdicts.Single();

        Assert.That(verdict is { Status: Status.Fail, Requirement.Harm: Harm.DataLoss }, $"{verdict}");
        Assert.That(verdict.Message, Does.Contain("no listing or SIZE finds it either"));
    }

    [TestCase(false)]
    [TestCase(true)]
    public void RefusingEveryUploadIsNotGreen(bool refusesDirectoriesToo)
    {
        var report = Run(Answer(refusesDirectoriesToo ? "STOR APPE STOU MKD XMKD" : "STOR APPE STOU", 550, "Permission denied."));

        Assert.That(report.Count(Status.Fail), Is.Zero, string.Join('\n', report.Problems));
        Assert.That(report.ExitStatus, Is.EqualTo(2));
        Assert.That(Details.Remarks(report), Has.One.Contains("--read-only"));
    }

    [Test]
    public void RefusingEveryUploadIsGreenIfTheRunIsReadOnly() =>
        Assert.That(Run(All(Answer("STOR", 550), testbed => testbed.Site = testbed.Site with { ReadOnly = true })).ExitStatus, Is.Zero);

    [Test]
    public void RefusingEveryDownloadIsNotGreen()
    {
        var report = Run(Answer("RETR", 550, "Permission denied."));

        Findings.AssertExactly(report, "warn ftp.retr.file");
        Assert.That(report.ExitStatus, Is.EqualTo(2));
    }

    [Test]
    public void ARunThatJudgesNothingIsNotGreen()
    {
        var report = Run(Without("REST"), "ftp.rest");

        Assert.That(report.Verdicts.Select(verdict => verdict.SkipReason), Is.All.EqualTo(SkipReason.Unsupported));
        Assert.That(report.ExitStatus, Is.EqualTo(2));
    }

    [Test]
    public void OneUnansweredSetUpCommandIsTriedAgainAndNoted()
    {
        var report = Run(IgnoresUploads(of: "digits", every: 1000), "ftp.rest");

        Findings.AssertExactly(report);
        Assert.That(report.Count(Status.Skip), Is.Zero);
        Assert.That(report.Notes.Single(), Does.StartWith("Seen once and not again, in ftp.rest."));
    }

    [Test]
    public void SetUpCommandsThatKeepGoingUnansweredAreAFinding()
    {
        var report = Run(IgnoresUploads(of: "digits", every: 4), "ftp.rest");

        Findings.AssertExactly(report, "fail ftp.rule.always-answers");
        Assert.That(report.Count(Status.Skip), Is.Zero);
    }

    [Test]
    public void AFailedSetUpKeepsItsConversationInTheReport()
    {
        var report = Run(AnswerIf("STOR", call => call.Argument == "digits", 553), "ftp.rest.download");

        Assert.That(JsonReport.Render(report), Does.Contain("\"skipReason\": \"unjudged\"").And.Contain("\"> STOR digits\""));
    }

    [Test]
    public void AWrongAnswerThatDoesNotComeBackIsNoFinding()
    {
        var uses = 0;

        var report = Run(AnswerIf("STRU", call => call.Argument == "F" && ++uses == 1, 504), "ftp.stru.file");

        Assert.That(report.Verdicts.Single().Status, Is.EqualTo(Status.Pass));
        Assert.That(report.Notes.Single(), Does.Contain("\"STRU F\" was answered \"504"));
    }

    [TestCase("RNTO", 503, "ftp.rename.file", "breaks-clients")]
    [TestCase("RNTO", 999, "ftp.rename.file", "hang")]
    [TestCase("APPE", 501, "ftp.appe.existing", "breaks-clients")]
    [TestCase("RNTO", 250, "ftp.rename.file", "data-loss")]
    public void TheHarmIsWhatHappened(string verb, int code, string id, string harm) =>
        Assert.That(Run(Answer(verb, code), id).Of(id).Requirement.Harm?.Word(), Is.EqualTo(harm));

    [Test]
    public void WrongLoginsComeLastSoThatABanCostsLittle([Values(1, 3, 5)] int allowed)
    {
        var wrong = 0;
        var check = new SimulatedCheck().With(
            After("PASS", (call, reply) => (wrong += reply.Code == 530 ? 1 : 0) >= allowed ? call.Session.Farewell(421, "Banned.") : reply)
        );

        var report = check.Run();

        Findings.AssertExactly(report);
        Assert.That(report.Verdicts.Count(verdict => verdict.SkipReason == SkipReason.Unjudged), Is.AtMost(7));
        Assert.That(report.ExitStatus, Is.Zero);
        check.AssertDiskAsFound();
    }

    [Test]
    public void NamesThatOnlyOptsUtf8FindsAreRemoved()
    {
        var asked = new HashSet<FtpSession>();
        var special = new HashSet<string>();
        bool IsHidden(Call call) => special.Contains(call.Path) && !asked.Contains(call.Session);
        var check = new SimulatedCheck().With(
            Then("OPTS", call => asked.Add(call.Session)),
            Then("STOR MKD", call => special.UnionWith(asked.Contains(call.Session) ? [call.Path] : [])),
            AnswerIf("DELE RMD", IsHidden, 550)
        );
        check.Selection = check.Selection with { Only = ["ftp.utf8"] };

        Assert.That(check.Run().Notes, Is.Empty);
        Assert.That(special, Is.Not.Empty);
        check.AssertDiskAsFound();
    }

    [Test]
    public void AServerWhoseOwnTimeoutEqualsOursIsHeardOut()
    {
        var slow = On("RETR", async call =>
        {
            var reply = await call.Real();
            await call.Session.Host.Clock.DelayAsync(reply.Code == 425 ? FtpSite.DefaultTimeout : TimeSpan.Zero);
            return reply;
        });

        Assert.That(Run(slow, "ftp.port.nobody-there").Verdicts.Single().Status, Is.EqualTo(Status.Pass));
    }

    [Test]
    public void AServerThatKeepsTryingADeadPortGetsAtMostAWarning() =>
        Findings.AssertExactly(
            Run(After("RETR", (_, reply) => reply.Code == 425 ? Silence : reply), "ftp.port.nobody-there", "ftp.refused.no-connection"),
            "warn ftp.port.nobody-there"
        );

    internal static RunReport Run(Action<Testbed> server, params string[] only)
    {
        var check = new SimulatedCheck().With(server);
        check.Selection = check.Selection with { Only = only };
        return check.Run();
    }

    internal static void LargeFiles(Testbed testbed) => testbed.Site = testbed.Site with { MaxFileSize = long.MaxValue };

    /// <summary>Leaves the first upload of a file unanswered, and then one in so many.</summary>
    private static Action<Testbed> IgnoresUploads(string of, int every)
    {
        var uses = 0;
        return On("STOR", call => call.Argument == of && uses++ % every == 0 ? Task.FromResult(Silence) : call.Real());
    }
}

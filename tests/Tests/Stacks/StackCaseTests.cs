using Conformance.Harness.Core.Features;
using Conformance.Harness.Reports;
using Conformance.Harness.Running;
using Conformance.Harness.Tcp;
using Conformance.Harness.Tcp.Probe;
using Conformance.Harness.Text;
using Conformance.Stack.Sockets;
using Conformance.Tests.Faults;
using static Conformance.Tests.Stacks.StackFault;

namespace Conformance.Tests.Stacks;

/// <summary>What the verdicts on a TCP stack have to get right, beyond noticing its faults.</summary>
[Category("faults")]
internal sealed class StackCaseTests
{
    private const string AllServices = "echo=7,discard=9,chargen=19,http=80,closed=81";

    [TestCase(21, AllServices, 32, 325)]
    [TestCase(21, AllServices, 4, 320)]
    [TestCase(21, "", 32, 310)]
    [TestCase(7, "", 32, 280)]
    [TestCase(80, "", 32, 200)]
    [TestCase(19, "", 32, 170)]
    [TestCase(9, "", 32, 160)]
    public void ACorrectStackIsNotAccusedWhateverItRuns(int port, string services, int room, int passes)
    {
        var check = new StackCheck { Port = (ushort)port, Services = services, Room = room };

        var report = check.Run();

        Findings.AssertExactly(report);
        Assert.That(report.Count(Status.Pass), Is.AtLeast(passes));
        Assert.That(report.Notes, Is.Empty);
        if (room > 4)
            Assert.That(check.Simulator.Now, Is.LessThan(TimeSpan.FromSeconds(90)));
    }

    [TestCase(HasNoExtensions)]
    [TestCase(NeedsPaddedFrames)]
    [TestCase(ChallengesBadHandshakes)]
    [TestCase(NamesNoMss)]
    public void ALegalHabitIsNotAccused(StackFault habit) => Findings.AssertExactly(new StackCheck(habit).Run());

    [TestCase(IgnoresMss, 19)]
    [TestCase(NoSlowStart, 19)]
    [TestCase(NoSlowStart, 21)]
    [TestCase(FreesDataWhenCrowded, 21)]
    [TestCase(FixedTimeout, 7)]
    [TestCase(NoWindowUpdates, 21)]
    [TestCase(SilentWhileFull, 7)]
    [TestCase(EndOfFileBeforeData, 7)]
    [TestCase(EndOfFileBeforeData, 21)]
    [TestCase(TrimsUnsigned, 9)]
    [TestCase(ProbesFromSecondByte, 21)]
    [TestCase(AcksAfterClose, 80)]
    [TestCase(AnswersOutsideResets, 80)]
    [TestCase(ChallengeEchoesNumbers, 21)]
    [TestCase(TakesNextFrameForArpReply, 9)]
    public void OnePortIsEnoughToFindIt(StackFault fault, int port)
    {
        var scenarios = StackFaultTests.ScenariosOf(fault).ToList();
        Assert.That(new StackCheck(fault) { Port = (ushort)port, Services = "" }.Run(scenarios).Problems, Is.Not.Empty);
    }

    [TestCase(SkipsChecksum, "fail tcp.any.data-damaged")]
    [TestCase(DropsDataInHandshake, "fail tcp.any.handshake-data")]
    [TestCase(IgnoresFin, "fail tcp.any.fin")]
    [TestCase(ResetsInsteadOfResendingFin, "fail tcp.any.fin-resent")]
    [TestCase(AssumesEthernetMss, "fail tcp.any.send-default-mss")]
    [TestCase(TrustsDataOffset, "warn tcp.any.data-offset.4")]
    public void AFaultIsOneFindingAtItsCause(StackFault fault, string finding) =>
        Findings.AssertExactly(new StackCheck(fault).Run(), finding);

    [TestCase(IgnoresMss, NoFastRetransmit)]
    [TestCase(SkipsChecksum, NeverProbes)]
    [TestCase(DropsOverlaps, IgnoresKeepAlives)]
    [TestCase(EndOfFileBeforeData, DeliversDuplicates)]
    [TestCase(NeverResendsFin, NoBackoff)]
    [TestCase(CrashesOnFragment, CrashesOnTinyMss)]
    public void TwoFaultsGiveBoth(StackFault one, StackFault other)
    {
        var alone = ((StackFault[])[one, other]).Select(fault => new StackCheck(fault).Run().Problems.First().Id);
        Assert.That(new StackCheck(one, other).Run().Problems.Select(verdict => verdict.Id), Is.SupersetOf(alone));
    }

    [TestCase(SendsWrongChecksums, "listen-ack", "checksum")]
    [TestCase(SendsMssInEverySegment, "fin", "options")]
    [TestCase(SendsReservedBits, "syn-bare", "header")]
    [TestCase(ResendsWrongBytes, "greeting-resent", "data")]
    [TestCase(IgnoresMss, "send-acks.pairs", "size")]
    [TestCase(IgnoresWindow, "window-size.1501", "window")]
    [TestCase(TakesPaddingForData, "padding-data", "ack")]
    [TestCase(DuplicateAcksFreeData, "close-loss", "fin")]
    public void EachRuleCanBeBroken(StackFault fault, string scenario, string rule)
    {
        var violations = new StackCheck(fault).Run($"tcp.any.{scenario}").Verdicts.SelectMany(verdict => verdict.Observation.Violations);
        Assert.That(violations.Select(violation => violation.Rule?.Id), Does.Contain($"tcp.segment.{rule}"));
    }

    [Test]
    public void AResentGreetingIsNoAnswer()
    {
        var verdict = new StackCheck(SilentOnUnacceptable).Run("tcp.any.data-outside").Problems.Single();
        Assert.That(verdict.Message, Does.Contain("which a timer sent"));
    }

    [Test]
    public void BackoffHasNoVerdictWithoutResends() =>
        Assert.That(new StackCheck(NeverResendsData).Run("tcp.any.backoff").Verdicts.Single().Status, Is.EqualTo(Status.Skip));

    [Test]
    public void AFindingStandsThoughItsOwnAttemptsFillTheStack()
    {
        var check = new StackCheck(HalfOpenIgnoresResets) { Room = 2, Services = "", Port = 9 };
        Assert.That(check.Run("tcp.any.handshake-reset").Of("tcp.any.handshake-reset").IsFinding);
    }

    [Test]
    public void ALeakIsTheFinding([Values] bool restarts)
    {
        var finding = new StackCheck(LeaksOnReset) { Restarts = restarts, Room = 12 }.Run().Problems.Single();

        Assert.That(finding.Id, Is.EqualTo("tcp.any.leak.reset"));
        Assert.That(finding.Message, Does.Contain("reset"));
    }

    [Test]
    public void ACrashIsAFailureWithItsSegments([Values] bool restarts, [Values] bool takesAMoment)
    {
        var fault = takesAMoment ? CrashesSoonAfterFragment : CrashesOnFragment;

        var report = new StackCheck(fault) { Restarts = restarts }.Run("tcp.any.data-odd", "tcp.any.data-fragments");

        var finding = report.Problems.Single();
        Assert.That((finding.Id, finding.Status), Is.EqualTo(("tcp.any.data-fragments", Status.Fail)));
        Assert.That(finding.Requirement.Source, Is.EqualTo("rfc1122:1.2.2"));
        Assert.That(finding.Observation.Conversation, Has.Some.Contains("fragments"));
    }

    [Test]
    public void OthersAreStacks()
    {
        var finding = new StackCheck(NoSlowStart).Run("tcp.any.slow-start.128").Problems.Single();
        Assert.That(PeerBehaviour.Summary(finding), Does.Contain("linux").And.Contain("lwip").And.Not.Contain("vsftpd"));
    }

    [Test]
    public void OverlappingDataThatIsDroppedIsNotCalledLost() =>
        Assert.That(new StackCheck(DropsOverlaps).Run("tcp.any.data-overlap").Problems.Single().Requirement.Harm, Is.EqualTo(Harm.Hang));

    [Test]
    public void WaitingForAProbeEndsWhenTheAnswerIsKnown()
    {
        var check = new StackCheck(ResetsInsteadOfProbing) { Services = "" };

        Assert.That(check.Run("tcp.any.window-probed").Problems.Single().Message, Does.Contain("reset the connection"));
        Assert.That(check.Simulator.Now, Is.LessThan(TimeSpan.FromSeconds(15)));
    }

    [TestCase(IgnoresEverySyn, "answers ARP and ping, but a SYN gets no answer")]
    [TestCase(IgnoresEveryDatagram, "answers ARP, but neither a ping nor a SYN")]
    [TestCase(IgnoresEveryFrame, "no frame has ever come over it, but nobody on the link answers ARP")]
    public void ASilentStackIsToldHowFarWeGot(StackFault fault, string message) =>
        Assert.That(() => new StackCheck(fault) { Restarts = false }.Run(), Throws.TypeOf<InputException>().With.Message.Contains(message));

    [TestCase("echo=9", "does not answer")]
    [TestCase("discard=7", "behaves like echo")]
    [TestCase("echo=81", "nothing listens on the port")]
    [TestCase("closed=7", "something listens on that port")]
    public void AWrongServiceIsNamed(string service, string message) =>
        Assert.That(
            () => new StackCheck { Services = service }.Run("tcp.any.syn"),
            Throws.TypeOf<InputException>().With.Message.Contains($"--service {service}").And.Message.Contains(message)
        );

    [Test]
    public void ASkipSaysWhichServiceWouldLetItRun()
    {
        var skips = new StackCheck { Port = 9, Services = "" }.Run().Verdicts.Where(verdict => verdict.Status == Status.Skip);
        Assert.That(skips.Select(verdict => verdict.Message), Is.Not.Empty.And.All.Contains("--service "));
    }

    [Test]
    public void AProgramThatHangsUpOnLettersCostsNoVerdictWhereAnotherCanServe()
    {
        static async Task HangUpAsync(Connection connection) => _ = await connection.ReadAsync(new byte[1]);
        var report = new StackCheck { Port = 7, Echo = HangUpAsync, Services = "ftp=21" }.Run("tcp.any.data", "tcp.any.data-gap");
        Assert.That(report.Verdicts.Select(verdict => verdict.Status), Is.All.EqualTo(Status.Pass));
    }

    [TestCase(100_000, 300)]
    [TestCase(36_000, 250)]
    public void AFullDiskIsNotTheStacksFault(int size, int passes)
    {
        var report = new StackCheck { Services = "", DiskSize = size }.Run();

        Findings.AssertExactly(report);
        Assert.That(report.Count(Status.Pass), Is.AtLeast(passes));
    }

    [Test]
    public void AProgramThatGetsStuckIsStartedAgainWithoutBlame()
    {
        var report = new StackCheck { Services = "", FtpClients = 16 }.Run("tcp.any.send-loss", "tcp.any.send-acks");
        Assert.That(report.Verdicts.Where(verdict => verdict.Status != Status.Pass), Is.Empty);
    }

    [Test]
    public void EveryBlackBoxScenarioStatesItsRequirement()
    {
        var scenarios = TcpTarget.Selection.Apply(FeatureLoader.BuiltIn);
        var requirements = scenarios.Select(scenario => scenario.Requirement).Concat(SegmentRules.All);
        Assert.That(requirements.Where(requirement => requirement.Sentence == "").Select(requirement => requirement.Id), Is.Empty);
    }
}

using Conformance.Harness.Core.Features;

namespace Conformance.Tests.Faults;

/// <summary>One fault gives few findings even if it is in an instrument, and a second fault beside it is still found.</summary>
[Category("faults")]
[Category("long")]
internal sealed class InstrumentTests
{
    private static readonly (string Instrument, string Other)[] Pairs =
    [
        ("NOOP is missing", "the second command in a segment is lost"),
        ("NOOP is not answered", "ABOR gets no reply"),
        ("NLST is missing", "STOR stops at the first space"),
        ("all listings are empty", "RMD works before the login"),
        ("LIST is empty", "the last fact of an MLSD entry has no semicolon"),
        ("SIZE is always 0", "an upload is cut at 64 KiB"),
        ("CWD does nothing", "APPE replaces the file"),
        ("CWD accepts a missing name", "MKD works before the login"),
        ("PWD always names the root", "STOR ignores REST"),
        ("a missing file is answered 500", "STOR into a missing directory ends in 226"),
        ("a missing file is answered 551", "CWD to a missing directory succeeds"),
        ("a missing file is sent as an empty one", "DELE works before the login"),
        ("a session's second upload is stored empty", "APPE replaces the file"),
        ("a session can do one transfer only", "STOR ignores REST"),
        ("TYPE, MODE and STRU accept anything", "PASV works after EPSV ALL"),
        ("MODE S is refused", "TYPE i is refused"),
        ("MODE S is refused", "STRU F is refused"),
        ("STOR ignores REST", "an upload loses its last partial block"),
        ("RETR of an empty file hangs", "STOU names another file"),
        ("LIST ignores its argument", "a stored non-ASCII name cannot be fetched"),
    ];

    [TestCaseSource(typeof(BrokenInstruments), nameof(BrokenInstruments.List))]
    public void ABrokenInstrumentGivesFewFindings(Fault fault)
    {
        var report = new SimulatedCheck().With(fault.Apply).Run();

        Findings.AssertCaught(report, fault);
        Findings.AssertAtMost(report, fault.Name.StartsWith("all listings", StringComparison.Ordinal) ? 3 : 2);
        Assert.That(report.Verdicts.Where(verdict => verdict.IsFinding && verdict.Requirement.Harm == Harm.Security), Is.Empty);
    }

    [TestCaseSource(nameof(Names))]
    public void TwoFaultsGiveBoth(string first, string second)
    {
        Fault[] all = [.. BrokenInstruments.List, .. ShippedFaults.List];
        Fault[] faults = [all.Single(fault => fault.Name == first), all.Single(fault => fault.Name == second)];

        var report = new SimulatedCheck().With(faults[0].Apply, faults[1].Apply).Run();

        Findings.AssertCaught(report, faults[0]);
        Findings.AssertCaught(report, faults[1]);
        Findings.AssertAtMost(report, first.StartsWith("all listings", StringComparison.Ordinal) ? 5 : 4);
    }

    private static IEnumerable<string[]> Names() => Pairs.Select(pair => (string[])[pair.Instrument, pair.Other]);
}

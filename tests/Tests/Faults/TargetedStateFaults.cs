using Conformance.Harness.Core.Features;
using Conformance.Harness.Machine.World;
using static Conformance.Tests.Faults.Sabotage;

namespace Conformance.Tests.Faults;

/// <summary>Broken servers for the scenarios about state, names and the ends of transfers, by the start of their ids.</summary>
internal static class TargetedStateFaults
{
    private static readonly (string Ids, Func<Action<Testbed>> Make)[] Table =
    [
        ("ftp.before-login", () => Meddle(control: true, read: RefusesLoginUnlessFirst)),
        ("ftp.odd.stor ftp.odd.facts", () => Argument("STOR SIZE MDTM MLST", name => name switch
            {
                "a+1" => "a 1",
                "a 1" or "absent" => name,
                _ => "a1",
            })),
        ("ftp.odd.pwd", () => Says(@"\[1]", "1")),
        ("ftp.odd.listed", () => SendsData(text => string.Concat(text.Where(letter => letter is not ('"' or '%'))))),
        ("ftp.old-port ftp.old-connection", () => PassivePorts.LeakAfter("*")),
    ];

    /// <summary>The servers of the table, and those that <see cref="StateFaults"/> has for any row of the same outline.</summary>
    public static IEnumerable<Action<Testbed>> For(Scenario scenario) =>
        StateFaults
            .List.Where(fault => Stem(fault.CaughtBy) == Stem(scenario.Id))
            .Select(fault => fault.Apply)
            .Concat(Table.Where(row => row.Ids.Split(' ').Any(scenario.Id.StartsWith)).Select(row => row.Make()));

    private static string Stem(string id) => string.Join('.', id.Split('.').Take(3));

    private static Func<string, string?> RefusesLoginUnlessFirst()
    {
        var reads = 0;
        return text => ++reads == 3 && text.StartsWith("PASS", StringComparison.Ordinal) ? "PASS spoilt\r\n" : text;
    }
}

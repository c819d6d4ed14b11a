using Conformance.Harness.Machine.World;
using Conformance.Tests.Faults;

namespace Conformance.Tests.Fuzzing;

/// <summary>The planted faults of state by which the server fuzzer is measured.</summary>
internal static class WalkFaults
{
    /// <summary>Faults that the scenarios are tested with too.</summary>
    public static string[] Shared { get; } =
    [
        "a refused DELE ends the login",
        "a refused CWD leads to the root",
        "a refused MODE ends the connection",
        "a refused STOR ends the connection",
        "each refused RETR uses up a socket",
        "the offset of an upload stays",
        "the offset of a refused RETR stays",
        "an offset stays for good",
        "REST turns the next STOR into APPE",
        "a refused APPE turns the next STOR into APPE",
        "RNTO clears a directory away",
        "STOR ignores REST",
        "APPE replaces the file",
        "APPE fails on a new name",
        "CWD to a missing directory succeeds",
        "STOR into a missing directory ends in 226",
    ];

    public static Action<Testbed> Named(string name) =>
        ShippedFaults.List.Concat(StateFaults.List).Concat(BrokenInstruments.List).Single(fault => fault.Name == name).Apply;
}

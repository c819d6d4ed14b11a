using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.FtpClients.Serving;
using Conformance.Harness.Processes;

namespace Conformance.Harness.FtpClients.Diagnosing;

/// <summary>What must hold for every run of a client, in any scenario.</summary>
internal static class ClientRules
{
    // SIGILL, SIGBUS, SIGFPE and SIGSEGV. SIGABRT is left out, because that is how some runtimes end on an exception.
    private static readonly int[] CrashStatuses = [132, 135, 136, 139];

    private static readonly Requirement LineEnd = new("client.rule.line-end", Level.Must, "rfc959:5.3", Harm.BreaksClients)
    {
        Sentence = "A client must end every command with CRLF.",
    };

    private static readonly Requirement Syntax = new("client.rule.syntax", Level.Must, "rfc959:5.3.2", Harm.BreaksClients)
    {
        Sentence = "The arguments of TYPE, PORT, EPRT and REST must have the form that their commands define.",
    };

    private static readonly Requirement Telnet = new("client.rule.telnet", Level.Must, "rfc1123:4.1.2.12", Harm.BreaksClients)
    {
        Sentence = "A client must not try to negotiate Telnet options on the control connection.",
    };

    private static readonly Requirement Crash = new("client.rule.crash", Level.Must, "rfc1123:1.2.2", Harm.Security)
    {
        Sentence = "A program must cope with whatever the network sends it. A server that can crash a client may be able to do worse.",
    };

    public static IEnumerable<Violation> Check(Performance performance, ServerPlan plan)
    {
        var visit = performance.Visit;
        // A line end in a name is the subject of scenarios of its own.
        var isInName = $"{performance.Assignment.Path}{plan.User}{plan.Password}".Contains('\n', StringComparison.Ordinal);
        if (visit.Saw(Sight.BareLineFeed) is { } bare and not "" && !isInName)
            yield return Broken(LineEnd, $"expected CRLF after \"{bare}\", but only LF came");
        if (visit.Saw(Sight.MalformedArgument) is { } malformed)
            yield return Broken(Syntax, $"the client sent \"{malformed}\", whose argument is malformed");
        if (visit.Saw(Sight.TelnetNegotiation) is not null)
            yield return Broken(Telnet, "the client sent a Telnet WILL, WONT, DO or DONT");
        if (performance.Ending.Status is { } status && CrashStatuses.Contains(status))
            yield return Broken(Crash, $"the client crashed with {ProcessGroup.Describe(status)}");
    }

    public static bool IsCrash(Violation violation) => violation.Rule == Crash;

    private static Violation Broken(Requirement rule, string message) => new(message) { Rule = rule, IsIncidental = true };
}

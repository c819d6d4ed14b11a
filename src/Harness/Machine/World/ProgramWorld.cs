using Conformance.Apps;
using Conformance.Apps.Ftp.Interpreter;
using Conformance.Apps.Machine.Shell;
using Conformance.Apps.Text;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.World;
using Conformance.Stack.Files;
using Conformance.Stack.Sockets;
using Reqnroll;

namespace Conformance.Harness.Machine.World;

/// <summary>What a program or a call left behind. The status is null while it is still running.</summary>
internal sealed record ProgramEnd(int? Status, string Output, string Error);

/// <summary>What the steps about our own programs share in one scenario.</summary>
internal sealed class ProgramWorld(ScenarioContext scenario, Attempt attempt, FtpWorld ftp)
{
    public const string Home = "/home";

    public Testbed Testbed => Testbed.Of(scenario);

    public Dictionary<string, string> Variables { get; } = new() { ["HOME"] = Home, ["USER"] = "tester" };

    public WireTap Wire => field ??= new WireTap(Testbed.Site.Network, attempt.Conversation, new Screen(attempt.Conversation, ">"));

    /// <summary>The host at 10.0.2.2 where the programs run.</summary>
    public Userland Client =>
        field ??= Adopt(
            new Userland(
                Testbed.Simulator,
                new Host(Wire, new MemoryFileSystem(attempt.Clock), attempt.Clock),
                ProgramTable.Portable(Dialect.Bsd)
            )
        );

    /// <summary>The terminal that the step "I type" uses.</summary>
    public Typist? Typist { get; set; }

    public ProgramEnd Last { get; set; } = new(null, "", "");

    /// <summary>Lets the testbed wrap a host's programs and hear of their crashes.</summary>
    public Userland Adopt(Userland system)
    {
        foreach (var program in system.Programs.Values.Where(program => program.Name != "sh").ToList())
            system.Programs[program.Name] = program with { Run = Testbed.Wrap(program.Run) };
        system.OnInternalError = error => Testbed.Crash ??= error;
        return system;
    }

    public string Expand(string text) => ftp.Placeholders.Expand(text);

    public byte[] Bytes(string text) => WireText.Encode(Expand(text));

    public bool IsMatch(string text, string pattern) => ftp.Placeholders.Match(pattern, text).Success;
}

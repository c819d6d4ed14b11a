namespace Conformance.Tests.Docs;

/// <summary>A command that is not run, on whichever page it is shown.</summary>
internal sealed record ExcludedCommand(string Containing, string Reason)
{
    public bool Matches(string command) => command.Contains(Containing, StringComparison.Ordinal);
}

/// <summary>The blocks of one language on one page that are not run. With <c>Containing</c>, only those that have that text.</summary>
internal sealed record ExcludedBlock(string Page, string Language, string Reason, string Containing = "")
{
    public bool Matches(Example example) =>
        example.Page == Page && example.Language == Language && example.Text.Contains(Containing, StringComparison.Ordinal);
}

/// <summary>The examples that are not run, and why. Every other example is, and an entry here that matches none fails a test.</summary>
internal static class Exclusions
{
    public static IReadOnlyList<ExcludedCommand> Commands { get; } =
    [
        new("dotnet pack", "It builds the solution again. .ci/packages runs it."),
        new("dotnet tool install", "It changes the user's global tools. .ci/packages installs the tool in a temporary directory."),
        new("dotnet test", "It would start these tests again."),
        new("dotnet run", "It would rebuild the tool while the tests are using it."),
        new("dotnet build", "It is a second build of everything, for release."),
        new("scripts/one-file", "It downloads runtimes and compiles for minutes. .ci/run runs it for one platform."),
        new("sudo install", "It changes the system. .ci/one-file runs the file where it was built."),
        new("Conformance.Benchmarks", "The benchmarks take minutes and need an idle machine."),
        new("qemu-system-i386", "It needs QEMU and the reader's own disk image."),
        new("--link qemu:", "It needs a guest at an address that is not on loopback. LinkTests and LinkedMachineTests cover the option."),
        new("--link listen:", "It is there only for the commands that join its wire."),
        new("samples/lwip/guest.c", "It needs the checkout and a C compiler. LwipTests runs it."),
        new("--afl", "It keeps every core busy. ParserFuzzingTests covers the option."),
    ];

    public static IReadOnlyList<ExcludedBlock> Blocks { get; } =
    [
        new("docs/library.md", "csharp", "C# needs a compiler. The samples use the same calls."),
        new("docs/checking-clients.md", "python", "It is samples/clients/fetch.py, which CheckClientCommandTests runs."),
        new("docs/simulated-network.md", "csharp", "C# needs a compiler. LibraryExampleTests has the same lines."),
        new("docs/stacks.md", "c", "It is an outline. LwipTests builds the whole program."),
        new("docs/clients.md", "csharp", "C# needs a compiler. FtpIoTests uses the same calls."),
    ];

    public static bool Covers(string command) => Commands.Any(excluded => excluded.Matches(command));

    public static bool Covers(Example example) => Blocks.Any(excluded => excluded.Matches(example));
}

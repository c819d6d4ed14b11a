using Conformance.Cli;

namespace Conformance.Tests.Support;

/// <summary>What a program printed, and how it ended.</summary>
internal sealed record Ran(int Status, string Output, string Error)
{
    public Ran RequireSuccess()
    {
        Assert.That(Status, Is.Zero, $"{Output}\n{Error}");
        return this;
    }
}

/// <summary>Runs conform's command line inside the test process, with an empty environment.</summary>
internal static class Tool
{
    public static Task<Ran> RunAsync(params string[] arguments) => RunAsync(arguments, []);

    public static async Task<Ran> RunAsync(
        string[] arguments,
        Dictionary<string, string> environment,
        bool interactive = false,
        CancellationToken cancellation = default
    )
    {
        using var output = new StringWriter { NewLine = "\n" };
        using var error = new StringWriter { NewLine = "\n" };
        var terminal = new Terminal(output, error, interactive, environment.GetValueOrDefault);
        return new Ran(
            await Task.Run(() => Program.RunAsync(arguments, terminal, cancellation), CancellationToken.None),
            output.ToString(),
            error.ToString()
        );
    }
}

using System.Diagnostics;

namespace Conformance.Tests.Support;

/// <summary>Other people's programs. A test that needs a missing one is skipped, except in CI, where it fails.</summary>
internal static class Outside
{
    private static readonly TimeSpan Limit = TimeSpan.FromMinutes(2);

    public static void Require(bool condition, string what)
    {
        if (!condition && Environment.GetEnvironmentVariable("CI") == "true")
            Assert.Fail($"CI needs {what}");
        if (!condition)
            Assert.Ignore($"needs {what}");
    }

    public static void RequireProgram(string program)
    {
        var folders = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator);
        Require(
            Path.IsPathRooted(program) ? File.Exists(program) : folders.Any(folder => File.Exists(Path.Join(folder, program))),
            program
        );
    }

    public static Process Start(
        string program,
        IEnumerable<string> arguments,
        string? directory = null,
        Dictionary<string, string>? environment = null
    )
    {
        RequireProgram(program);
        var start = new ProcessStartInfo(program, arguments)
        {
            WorkingDirectory = directory ?? "",
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        // A proxy would take the traffic off loopback.
        foreach (var name in start.Environment.Keys.Where(name => name.EndsWith("_proxy", StringComparison.OrdinalIgnoreCase)).ToList())
            start.Environment.Remove(name);
        foreach (var (name, value) in environment ?? [])
            start.Environment[name] = value;
        return Process.Start(start)!;
    }

    public static async Task<Ran> RunAsync(string program, string[] arguments, string? directory = null, string input = "")
    {
        using var process = Start(program, arguments, directory);
        await process.StandardInput.WriteAsync(input);
        return await FinishAsync(process);
    }

    public static async Task<Ran> FinishAsync(Process process)
    {
        try
        {
            process.StandardInput.Close();
            var (output, error) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
            await process.WaitForExitAsync().WaitAsync(Limit);
            return new Ran(process.ExitCode, await output, await error);
        }
        finally
        {
            process.Kill(entireProcessTree: true);
        }
    }
}

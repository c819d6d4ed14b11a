using System.Diagnostics;

namespace Conformance.Tests.Support;

/// <summary>conform boot as a process, from its first prompt until it is disposed.</summary>
internal sealed class BootedMachine(Process process) : IDisposable
{
    public static async Task<BootedMachine> StartAsync(params string[] flags)
    {
        var machine = new BootedMachine(Outside.Start(Repository.Conform, ["boot", .. flags]));
        try
        {
            await machine.AwaitAsync("# ");
            return machine;
        }
        catch
        {
            machine.Dispose();
            throw;
        }
    }

    /// <summary>Returns what the console shows, up to and with the text.</summary>
    public async Task<string> AwaitAsync(string text)
    {
        var shown = "";
        var letter = new char[1];
        using var deadline = new CancellationTokenSource(TimeSpan.FromMinutes(1));
        while (!shown.EndsWith(text, StringComparison.Ordinal))
        {
            if (await process.StandardOutput.ReadAsync(letter, deadline.Token) == 0)
                Assert.Fail($"the machine halted after:\n{shown}{await process.StandardError.ReadToEndAsync(deadline.Token)}");
            shown += letter[0];
        }

        return shown;
    }

    public void Dispose()
    {
        process.Kill();
        process.WaitForExit();
        process.Dispose();
    }
}

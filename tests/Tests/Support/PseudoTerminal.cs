using System.Diagnostics;
using System.Text;

namespace Conformance.Tests.Support;

/// <summary>A shell command on a real pseudo-terminal, which script(1) provides.</summary>
internal sealed class PseudoTerminal(string command, string? directory = null) : IDisposable
{
    private static readonly TimeSpan Limit = TimeSpan.FromMinutes(1);

    // The trap keeps the shell alive through a Ctrl-C that is meant for its command.
    private readonly Process _process = Outside.Start(
        // A test run in the background inherits an ignored SIGINT, which would make Ctrl-C do nothing.
        "env",
        ["--default-signal=INT", "script", "-qfec", $"trap : INT; {command}", "/dev/null"],
        directory,
        new()
        {
            ["TERM"] = "xterm",
            ["SHELL"] = "/bin/sh",
            ["HOME"] = directory ?? "",
        }
    );
    private readonly StringBuilder _screen = new();
    private int _seen;

    public string Screen => _screen.ToString();

    /// <summary>Waits for text that comes after the last that was waited for, and then types.</summary>
    public async Task AnswerAsync(string text, string keys)
    {
        var block = new char[4096];
        using var deadline = new CancellationTokenSource(Limit);
        int at;
        while ((at = Screen.IndexOf(text, _seen, StringComparison.Ordinal)) < 0)
        {
            var reading = _process.StandardOutput.ReadAsync(block, deadline.Token).AsTask();
            await ((Task)reading).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            Assert.That(reading is { IsCompletedSuccessfully: true, Result: > 0 }, () => $"no \"{text}\" came after:\n{Screen}");
            _screen.Append(block, 0, reading.Result);
        }
        _seen = at + text.Length;
        await _process.StandardInput.WriteAsync(keys);
    }

    public void Dispose()
    {
        _process.Kill(entireProcessTree: true);
        _process.Dispose();
    }
}

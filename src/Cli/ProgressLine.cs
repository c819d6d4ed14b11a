using System.Diagnostics;

namespace Conformance.Cli;

/// <summary>A line that is rewritten on a terminal, and that a pipe gets now and then.</summary>
internal sealed class ProgressLine(Terminal terminal)
{
    private readonly Stopwatch _since = Stopwatch.StartNew();
    private bool _isShown;

    public static string Count(long number, string noun) => $"{number} {noun}{(number == 1 ? "" : "s")}";

    public void Show(string text)
    {
        if (_since.Elapsed < TimeSpan.FromSeconds(terminal.IsInteractive ? 0.2 : 10))
            return;
        terminal.Output.Write(terminal.IsInteractive ? $"\r\e[K{text}" : $"{text}\n");
        _isShown = true;
        _since.Restart();
    }

    public void Clear()
    {
        if (terminal.IsInteractive && _isShown)
            terminal.Output.Write("\r\e[K");
    }

    /// <summary>Writes something that stays.</summary>
    public void Say(string text) => terminal.Output.WriteLine(terminal.IsInteractive && _isShown ? $"\r\e[K{text}" : text);
}

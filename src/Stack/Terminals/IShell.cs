namespace Conformance.Stack.Terminals;

/// <summary>
/// A command with one of its standard streams led to the caller, as popen(3) gives it. Dispose the stream, then await the exit.
/// </summary>
internal sealed record ShellPipe(Stream Stream, Task<int> Exit);

/// <summary>How a process runs command lines. They share its standard streams and its environment.</summary>
internal interface IShell
{
    /// <summary>Returns the exit status. Without a command it is an interactive shell.</summary>
    Task<int> RunAsync(string? command, string directory);

    /// <summary>With <paramref name="feeds"/> the stream is the command's input, and otherwise its output.</summary>
    ShellPipe Open(string command, string directory, bool feeds);
}

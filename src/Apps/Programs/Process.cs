using Conformance.Stack.Sockets;

namespace Conformance.Apps.Programs;

/// <summary>What a running program has besides its host: its standard streams, its directory and its environment.</summary>
internal sealed record Process(Host Host, Stream Input, Stream Output, TextWriter Error, string Directory, Func<string, string?> Variable)
{
    /// <summary>Makes text that came from elsewhere safe for a terminal.</summary>
    public static string Printable(string text) =>
        string.Concat(text.Select(letter => char.IsControl(letter) && letter != '\t' ? $"\\x{(int)letter:x2}" : $"{letter}"));
}

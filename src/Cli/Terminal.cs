namespace Conformance.Cli;

/// <summary>Where a command prints, and the environment that it reads.</summary>
internal sealed record Terminal(TextWriter Output, TextWriter Error, bool IsInteractive, Func<string, string?> Variable);

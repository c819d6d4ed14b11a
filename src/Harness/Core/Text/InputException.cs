namespace Conformance.Harness.Text;

/// <summary>The run cannot start or go on. The message is one line that names the cause.</summary>
public sealed class InputException : Exception
{
    internal InputException(string message)
        : base(message) { }

    internal static InputException At(string file, int line, string problem) => new($"{file}:{line}: {problem}");
}

namespace Conformance.Harness.Text;

/// <summary>The run cannot start or go on. The message is one line that names the cause.</summary>
internal sealed class InputException(string message) : Exception(message)
{
    public static InputException At(string file, int line, string problem) => new($"{file}:{line}: {problem}");
}

namespace Conformance.Apps.Programs;

/// <summary>Takes the options that the manuals do not have out of a command line, so that the rest reads as the manuals say.</summary>
internal static class LongOption
{
    public static bool Is(string argument, string name) => argument.Split('=')[0] == name;

    public static bool TakeSwitch(List<string> arguments, string name)
    {
        var at = arguments.IndexOf(name, 0, OptionCount(arguments));
        if (at >= 0)
            arguments.RemoveAt(at);
        return at >= 0;
    }

    /// <summary>The value of "--name value" or "--name=value", or null if the option is not there.</summary>
    /// <exception cref="UsageException">The value is missing.</exception>
    public static string? TakeValue(List<string> arguments, string name)
    {
        var at = arguments.FindIndex(0, OptionCount(arguments), argument => Is(argument, name));
        if (at < 0)
            return null;
        var isJoined = arguments[at] != name;
        var value = isJoined ? arguments[at][(name.Length + 1)..] : arguments.ElementAtOrDefault(at + 1);
        if (string.IsNullOrEmpty(value))
            throw new UsageException($"{name} needs a value");
        arguments.RemoveRange(at, isJoined ? 1 : 2);
        return value;
    }

    private static int OptionCount(List<string> arguments) => arguments.IndexOf("--") is >= 0 and var end ? end : arguments.Count;
}

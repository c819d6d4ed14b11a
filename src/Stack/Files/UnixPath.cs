namespace Conformance.Stack.Files;

/// <summary>Paths with "/" as the only separator, whatever the OS uses.</summary>
internal static class UnixPath
{
    public const string Root = "/";

    /// <summary>An absolute path without ".", ".." or empty names. ".." stops at the root.</summary>
    public static string Resolve(string directory, string path)
    {
        var names = new List<string>();
        foreach (var name in Names(path.StartsWith('/') ? path : $"{directory}/{path}"))
        {
            if (name == ".." && names.Count > 0)
                names.RemoveAt(names.Count - 1);
            else if (name is not ("." or ".."))
                names.Add(name);
        }

        return Root + string.Join('/', names);
    }

    public static string[] Names(string path) => path.Split('/', StringSplitOptions.RemoveEmptyEntries);

    public static string Name(string path) => path[(path.LastIndexOf('/') + 1)..];

    public static string Parent(string path) => Resolve(path, "..");

    public static string Join(string directory, string name) => directory.EndsWith('/') ? directory + name : $"{directory}/{name}";

    /// <summary>Whether <paramref name="path"/> is <paramref name="directory"/> or lies below it.</summary>
    public static bool IsWithin(string path, string directory) =>
        path == directory || path.StartsWith(Join(directory, ""), StringComparison.Ordinal);
}

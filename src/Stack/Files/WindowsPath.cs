namespace Conformance.Stack.Files;

/// <summary>Our programs see the roots of Windows as one tree: C:\x is /C:/x and \\host\share is /UNC/host/share.</summary>
internal static class WindowsPath
{
    private const string Shares = "UNC";

    /// <summary>The path in that tree of a name as a user of Windows types it, with either kind of slash.</summary>
    public static string Resolve(string directory, string name)
    {
        name = name.Replace('\\', '/');
        if (name is ['/', '/', ..])
            return UnixPath.Resolve(UnixPath.Root, Shares + name);
        // A path of the tree itself comes back to us from what a program has printed.
        if (name is ['/', _, ':', ..] || name.StartsWith($"/{Shares}/", StringComparison.Ordinal))
            return UnixPath.Resolve(UnixPath.Root, name);
        var (root, below) = Split(directory);
        if (name is [var letter, ':', .. var rest] && char.IsAsciiLetter(letter))
        {
            var drive = $"/{char.ToUpperInvariant(letter)}:";
            return Join(drive, UnixPath.Resolve(drive == root ? below : UnixPath.Root, rest));
        }

        return Join(root, UnixPath.Resolve(below, name));
    }

    /// <summary>The drive or the share, and the path below it.</summary>
    public static (string Root, string Below) Split(string path)
    {
        var names = UnixPath.Names(path);
        var count = Math.Min(names.Length, names is [Shares, ..] ? 3 : 1);
        return (UnixPath.Root + string.Join('/', names[..count]), UnixPath.Root + string.Join('/', names[count..]));
    }

    /// <summary>A path of the tree as Windows writes it.</summary>
    public static string ToNative(string path)
    {
        var (root, below) = Split(path);
        var start = root.StartsWith($"/{Shares}/", StringComparison.Ordinal) ? $"/{root[(1 + Shares.Length)..]}" : root[1..];
        return (start + below).Replace('/', '\\');
    }

    private static string Join(string root, string below) => below == UnixPath.Root ? root : root + below;
}

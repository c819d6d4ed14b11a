using System.Text.RegularExpressions;
using Conformance.Stack.Files;

namespace Conformance.Drivers.Native;

/// <summary>Maps paths onto a real directory, and refuses any that a link would lead out of it.</summary>
internal sealed partial class RootJail
{
    public const string AllDrives = "*";

    private const int MaxLinks = 40;

    private static readonly char[] Separators = [Path.DirectorySeparatorChar, Path.AltDirectorySeparatorChar];
    private static readonly char[] ForbiddenInName = Path.GetInvalidFileNameChars();

    private readonly string _root;

    /// <param name="root">The directory. <see cref="AllDrives"/> stands for every drive and share of Windows.</param>
    public RootJail(string root) => _root = root == AllDrives ? root : FollowLinks("", Path.GetFullPath(root));

    /// <summary>The real path of what <paramref name="path"/> names, with every link followed.</summary>
    public string Target(string path)
    {
        if (UnixPath.Names(_root == AllDrives ? WindowsPath.Split(path).Below : path).Any(IsForbidden))
            throw new FileSystemException(FileError.BadName);
        if (_root == AllDrives)
            return FollowLinks("", WindowsPath.ToNative(path));
        var real = FollowLinks(_root, path.TrimStart('/'));
        var inside =
            real == _root
            || real.StartsWith(
                Path.EndsInDirectorySeparator(_root) ? _root : _root + Path.DirectorySeparatorChar,
                StringComparison.Ordinal
            );
        return inside ? real : throw new FileSystemException(FileError.Denied);
    }

    /// <summary>The real path of the directory entry itself, for calls that act on a link and not through it.</summary>
    public string Entry(string path)
    {
        var name = UnixPath.Name(path);
        if (name.Length == 0)
            throw new FileSystemException(FileError.Denied);
        return IsForbidden(name) ? throw new FileSystemException(FileError.BadName) : Path.Join(Target(UnixPath.Parent(path)), name);
    }

    public string Unmap(string real) =>
        _root == AllDrives
            ? WindowsPath.Resolve(UnixPath.Root, real)
            : UnixPath.Resolve(UnixPath.Root, real[_root.Length..].Replace(Path.DirectorySeparatorChar, '/'));

    // Windows drops a trailing dot or space, so ".. " would be "..". It also has devices, such as COM1, in every directory.
    private static bool IsForbidden(string name) =>
        name.AsSpan().ContainsAny(ForbiddenInName) || (OperatingSystem.IsWindows() && (name[^1] is '.' or ' ' || Device().IsMatch(name)));

    [GeneratedRegex(@"^(CON|PRN|AUX|NUL|COM\d|LPT\d)(\.|$)", RegexOptions.IgnoreCase)]
    private static partial Regex Device();

    /// <summary>Walks name by name as the kernel does, so that ".." after a link means the target's parent.</summary>
    private static string FollowLinks(string current, string path)
    {
        var pending = new Stack<string>();
        var links = 0;
        Push(path);
        while (pending.TryPop(out var name))
        {
            var next = name switch
            {
                "." => current,
                ".." => Path.GetDirectoryName(current) ?? current,
                _ => Path.Join(current, name),
            };
            if (new FileInfo(next).LinkTarget is not { } target)
                current = next;
            else if (++links <= MaxLinks)
                Push(target);
            else
                throw new FileSystemException(FileError.NotFound);
        }

        return current;

        void Push(string text)
        {
            var root = Path.GetPathRoot(text) ?? "";
            current = root.Length > 0 ? root : current;
            foreach (var name in Enumerable.Reverse(text[root.Length..].Split(Separators, StringSplitOptions.RemoveEmptyEntries)))
                pending.Push(name);
        }
    }
}
